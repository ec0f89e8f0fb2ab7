package command

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"

	"miniredis/final/internal/config"
	"miniredis/final/internal/glob"
)

type configuration struct {
	*config.Set
	save func(path, text string) error
}

// Configuration returns the CONFIG command for a set of options. save replaces a file.
func Configuration(options *config.Set, save func(path, text string) error) Feature {
	const flags = Admin | NoScript
	o := configuration{options, save}
	return Feature{
		Commands: []Spec{{Name: "config", Arity: -2, Summary: "Look at and change the options.", Subcommands: []Spec{
			{Name: "get", Arity: -3, Flags: flags, Handler: o.get, Syntax: "parameter [parameter ...]",
				Summary: "Answer the options whose names match a pattern.", Differs: "Names are answered in lower case."},
			{Name: "set", Arity: -4, Flags: flags, Handler: o.set, Syntax: "parameter value [parameter value ...]", Summary: "Change options, all or none.",
				Secret: func(args [][]byte, i int) bool { return options.IsSecret(string(args[i-1])) }},
			{Name: "rewrite", Arity: 2, Flags: flags, Handler: o.rewrite, Summary: "Make the config file say what the options are now.",
				Differs: "Changed options move to the end of the file."},
			{Name: "resetstat", Arity: 2, Flags: flags, Handler: resetStatistics, Summary: "Set the counters in INFO to zero."},
		}}},
		Info: []InfoSection{{Name: "Server", Write: func(info *Info) { info.Text("config_file", options.File) }}},
	}
}

// CONFIG GET parameter [parameter ...]
func (o configuration) get(c *Call) error {
	values := o.Values()
	maps.DeleteFunc(values, func(name, _ string) bool {
		return !slices.ContainsFunc(c.Args[2:], func(pattern []byte) bool {
			if o.IsHidden(name) {
				return bytes.EqualFold(pattern, []byte(name))
			}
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

// CONFIG SET parameter value [parameter value ...]
func (o configuration) set(c *Call) error {
	if len(c.Args)%2 == 1 {
		return ErrSyntax
	}
	var pairs []string
	for _, arg := range c.Args[2:] {
		pairs = append(pairs, string(arg))
	}
	switch name, err := o.Change(pairs...); {
	case errors.Is(err, config.ErrUnknown):
		return Error(fmt.Sprintf("ERR Unknown option or number of arguments for CONFIG SET - '%.128s'", name))
	case err != nil:
		return fmt.Errorf("CONFIG SET failed (possibly related to argument '%s') - %w", name, err)
	}
	for _, note := range o.TakeIgnored() {
		c.dispatcher.log.Warn(note)
	}
	c.Reply.OK()
	return nil
}

// CONFIG REWRITE
//
// Everybody waits for the disk here: a sentinel sends it inside a transaction.
func (o configuration) rewrite(c *Call) error {
	text, err := o.Rewritten()
	if err != nil {
		return err
	}
	if err := o.save(o.File, text); err != nil {
		return Error("ERR Rewriting config file: " + err.Error())
	}
	o.Saved()
	c.Reply.OK()
	return nil
}

// CONFIG RESETSTAT
func resetStatistics(c *Call) error {
	for _, name := range sectionOrder {
		c.dispatcher.writeSection(name, &Info{resets: true})
	}
	c.Reply.OK()
	return nil
}
