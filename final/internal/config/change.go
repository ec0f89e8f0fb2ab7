package config

import (
	"errors"
	"slices"
	"strings"
)

// ErrUnknown is the cause when Change is given a name that no option has.
var ErrUnknown = errors.New("unknown option")

// Change sets options of a running server, all of them or none. It takes names
// and values in turn, and with an error returns the name that is to blame.
// Without one, [Set.TakeIgnored] has what the operator should hear of.
func (s *Set) Change(pairs ...string) (blamed string, err error) {
	var options []*Option
	for pair := range slices.Chunk(pairs, 2) {
		switch option := s.byName[strings.ToLower(pair[0])]; {
		case option == nil || option.FileOnly:
			return pair[0], ErrUnknown
		case option.Protected:
			return pair[0], errors.New("can't set protected config")
		case !option.Live:
			return pair[0], errors.New("can't set immutable config")
		case slices.Contains(options, option):
			return pair[0], errors.New("duplicate parameter")
		default:
			options = append(options, option)
		}
	}
	var before []string
	for i, option := range options {
		before = append(before, option.Value.Get())
		if err := option.replace(pairs[2*i+1]); err != nil {
			for j, text := range slices.Backward(before) {
				_ = options[j].replace(text) // it has had this value
			}
			return pairs[2*i], inRedisWords(err)
		}
	}
	for _, option := range options {
		if option.Apply != nil {
			option.Apply()
		}
		if option.foreign {
			s.ignore(option.Name)
		}
	}
	return "", nil
}

// badValue is a refused value. The message for a file quotes the value, and a
// client gets the words that Redis has for it.
type badValue struct {
	error
	reply string
}

func inRedisWords(err error) error {
	if bad, ok := errors.AsType[badValue](err); ok {
		return errors.New(bad.reply)
	}
	return err
}

func (o *Option) replace(text string) error {
	if o.Value.Reset != nil {
		o.Value.Reset()
	}
	return o.Value.Set(text)
}

// IsHidden reports whether CONFIG GET shows an option only to who gives its full name.
func (s *Set) IsHidden(name string) bool {
	option := s.byName[name]
	return option != nil && option.hidden
}

// IsSecret reports whether a name is that of a secret option.
func (s *Set) IsSecret(name string) bool {
	option := s.byName[strings.ToLower(name)]
	return option != nil && option.Secret
}
