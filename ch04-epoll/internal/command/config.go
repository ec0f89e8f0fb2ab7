package command

import (
	"bytes"
	"maps"
	"slices"

	"miniredis/internal/config"
	"miniredis/internal/glob"
)

type configuration struct {
	*config.Set
}

// Configuration returns the CONFIG command for a set of options.
func Configuration(options *config.Set) Feature {
	o := configuration{options}
	return Feature{
		Commands: []Spec{{Name: "config", Arity: -2, Summary: "Look at the options.", Subcommands: []Spec{
			{Name: "get", Arity: -3, Handler: o.get, Summary: "Answer the options whose names match a pattern."},
		}}},
		Info: []InfoSection{{Name: "Server", Write: func(info *Info) { info.Text("config_file", options.File) }}},
	}
}

// CONFIG GET parameter [parameter ...]
func (o configuration) get(c *Call) error {
	values := o.Values()
	maps.DeleteFunc(values, func(name, _ string) bool {
		return !slices.ContainsFunc(c.Args[2:], func(pattern []byte) bool {
			return glob.Match(bytes.ToLower(pattern), []byte(name))
		})
	})
	c.Reply.Map(len(values))
	for _, name := range slices.Sorted(maps.Keys(values)) {
		c.Reply.BulkString(name)
		c.Reply.BulkString(values[name])
	}
	return nil
}
