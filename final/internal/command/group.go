package command

import "cmp"

// A group is a heading of the manual, and a category in COMMAND.

// In returns the feature with a Group.
func (f Feature) In(group string) Feature {
	f.Group = group
	return f
}

// grouped returns the feature's commands, marked with its Group.
func (f Feature) grouped() []Spec {
	for i := range f.Commands {
		f.Commands[i].topGroup = f.Group
	}
	return f.Commands
}

func (s *Spec) group() string { return cmp.Or(s.parent, s).topGroup }
