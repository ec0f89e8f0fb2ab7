package command

// These are what features ask about a command without running it.

// Find returns the command or subcommand that args would run, or else the error
// that an unknown name or a wrong number of arguments gets.
func (d *Dispatcher) Find(args [][]byte) (*Spec, error) {
	spec := d.commands.find(args[0])
	if spec == nil {
		return nil, unknownCommand(args)
	}
	return spec.resolve(args)
}

// Lookup is Find for those who word their own errors. The spec is nil for an
// unknown name, and fits says whether the number of arguments is right.
func (d *Dispatcher) Lookup(args [][]byte) (spec *Spec, fits bool) {
	spec = d.commands.lookUp(args)
	return spec, spec != nil && spec.accepts(len(args))
}

// lookUp returns the command or subcommand that args name, or nil.
func (t table) lookUp(args [][]byte) *Spec {
	spec := t.find(args[0])
	if spec != nil && spec.Subcommands != nil && len(args) > 1 {
		return spec.findSubcommand(args[1])
	}
	return spec
}

// Spec returns the command or subcommand that is being run.
func (c *Call) Spec() *Spec { return c.spec }

// Reads reports whether the command reads data and changes none.
func (s *Spec) Reads() bool {
	return s.Flags&Read != 0 || (s.HasKeys() && s.Flags&(Write|NoData|Scripted) == 0)
}

// UsesData reports whether the command itself, and not a script of its, may read or write data.
func (s *Spec) UsesData() bool { return (s.Reads() || s.Flags&Write != 0) && s.Flags&Scripted == 0 }

// WorksInPlace reports whether the command may change a collection, and not only replace or delete one.
func (s *Spec) WorksInPlace() bool { return s.group() != "string" && s.group() != "generic" }

// HasKeys reports whether any of the arguments can be keys.
func (s *Spec) HasKeys() bool { return s.Keys.First > 0 || s.MoreKeys != nil }

// KeysIn returns all the keys among args.
func (s *Spec) KeysIn(args [][]byte) [][]byte { return s.AppendKeys(nil, args) }

// AppendKeys appends them to keys.
func (s *Spec) AppendKeys(keys, args [][]byte) [][]byte {
	if !s.MoreKeysAreAll {
		keys = s.Keys.AppendKeys(keys, args)
	}
	if s.MoreKeys != nil {
		keys = append(keys, s.MoreKeys(args)...)
	}
	return keys
}

// CountedKeys is the MoreKeys of a command whose keys follow their count, args[at].
func CountedKeys(at int) func(args [][]byte) [][]byte {
	return func(args [][]byte) [][]byte {
		if at >= len(args) {
			return nil
		}
		count, _ := ParseIntIn(args[at], 0, int64(len(args)-at-1), ErrSyntax) // and then there are none
		return args[at+1:][:count]
	}
}
