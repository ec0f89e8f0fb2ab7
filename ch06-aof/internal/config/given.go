package config

// Given reports whether the file or a flag has named an option, even if only to
// give it its default value.
func (s *Set) Given(name string) bool {
	option := s.byName[name]
	return option != nil && option.given
}

// Override sets an option after Load, and before the server starts.
func (s *Set) Override(name, value string) error { return s.byName[name].Value.Set(value) }
