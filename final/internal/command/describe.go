package command

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"miniredis/final/internal/glob"
)

// Introspection returns COMMAND, which tells clients what the specs say.
func (d *Dispatcher) Introspection() Feature {
	const names = "[command-name [command-name ...]]"
	return Feature{Commands: []Spec{{Name: "command", Arity: -1, Handler: d.commandInfo, Summary: "Describe all commands.", Subcommands: []Spec{
		{Name: "count", Arity: 2, Handler: d.commandCount, Summary: "Count the commands."},
		{Name: "info", Arity: -2, Handler: d.commandInfo, Syntax: names, Summary: "Answer the arity, flags and keys of commands.",
			Differs: "There are no tips or key specifications, and fewer flags and ACL categories."},
		{Name: "docs", Arity: -2, Handler: d.commandDocs, Syntax: names, Summary: "Answer the summary and arguments of commands.",
			Differs: "There is no version, complexity or history, and an argument's type is always string."},
		{Name: "list", Arity: -2, Handler: d.commandList,
			Syntax: "[FILTERBY <MODULE module-name | ACLCAT category | PATTERN pattern>]", Summary: "Answer the names of commands."},
		{Name: "getkeys", Arity: -3, Handler: d.commandKeys, Syntax: "command [arg [arg ...]]", Summary: "Answer which arguments of a command are keys."},
		Unsupported("getkeysandflags", -3, "key specifications"),
	}}}}
}

// named returns the commands that names name, with nil for an unknown one. No names is all commands.
func (d *Dispatcher) named(names [][]byte) (specs []*Spec) {
	for _, name := range names {
		top, sub, hasSub := strings.Cut(string(name), "|")
		spec := d.commands.find([]byte(top))
		if spec != nil && hasSub {
			spec = spec.findSubcommand([]byte(sub))
		}
		if spec != nil && spec.Flags&Recorded != 0 {
			spec = nil
		}
		specs = append(specs, spec)
	}
	if len(names) == 0 {
		for _, name := range slices.Sorted(maps.Keys(d.commands)) {
			if spec := d.commands[name]; spec.Flags&Recorded == 0 {
				specs = append(specs, spec)
			}
		}
	}
	return specs
}

// everySpec returns all commands, each followed by its subcommands.
func (d *Dispatcher) everySpec() (specs []*Spec) {
	for _, spec := range d.named(nil) {
		specs = append(specs, spec)
		for i := range spec.Subcommands {
			specs = append(specs, &spec.Subcommands[i])
		}
	}
	return specs
}

// COMMAND COUNT
func (d *Dispatcher) commandCount(c *Call) error {
	c.Reply.Count(len(d.named(nil)))
	return nil
}

// COMMAND, and COMMAND INFO [command-name [command-name ...]]
func (d *Dispatcher) commandInfo(c *Call) error {
	specs := d.named(c.Args[min(2, len(c.Args)):])
	c.Reply.Array(len(specs))
	for _, spec := range specs {
		if spec == nil {
			c.Reply.Null()
		} else {
			spec.replyInfo(c.Reply)
		}
	}
	return nil
}

func (s *Spec) replyInfo(r *Reply) {
	r.Array(10)
	r.BulkString(s.FullName())
	r.Count(s.Arity)
	r.words(s.flagNames())
	r.Count(s.Keys.First)
	r.Count(s.Keys.Last)
	r.Count(s.Keys.Step)
	r.words(s.categories())
	r.Set(0) // tips
	r.Set(0) // key specifications
	r.Array(len(s.Subcommands))
	for i := range s.Subcommands {
		s.Subcommands[i].replyInfo(r)
	}
}

func (r *Reply) words(words []string) {
	r.Set(len(words))
	for _, word := range words {
		r.Status(word)
	}
}

func (s *Spec) flagNames() (names []string) {
	for _, flag := range []struct {
		name string
		set  bool
	}{
		{"write", s.Flags&Write != 0}, {"readonly", s.Reads()}, {"denyoom", s.Flags&Grows != 0}, {"admin", s.Flags&Admin != 0},
		{"noscript", s.Flags&NoScript != 0}, {"blocking", s.Flags&Blocks != 0}, {"fast", s.Flags&Fast != 0},
		{"no_multi", s.Flags&NoMulti != 0}, {"movablekeys", s.MoreKeys != nil}, {"allow_busy", s.Flags&WhileBusy != 0},
	} {
		if flag.set {
			names = append(names, flag.name)
		}
	}
	return names
}

var (
	categoryOfFlag  = map[string]string{"write": "@write", "readonly": "@read", "admin": "@admin", "blocking": "@blocking", "fast": "@fast"}
	categoryOfGroup = map[string]string{"generic": "keyspace", "sorted-set": "sortedset", "transactions": "transaction"}
)

func (s *Spec) categories() (names []string) {
	for _, flag := range s.flagNames() {
		if category := categoryOfFlag[flag]; category != "" {
			names = append(names, category)
		}
	}
	if group := cmp.Or(categoryOfGroup[s.group()], s.group()); group != "server" && group != "cluster" {
		names = append(names, "@"+group)
	}
	return names
}

// COMMAND DOCS [command-name [command-name ...]]
func (d *Dispatcher) commandDocs(c *Call) error {
	replyDocs(c.Reply, slices.DeleteFunc(d.named(c.Args[2:]), func(spec *Spec) bool { return spec == nil }))
	return nil
}

func replyDocs(r *Reply, specs []*Spec) {
	r.Map(len(specs))
	for _, spec := range specs {
		r.BulkString(spec.FullName())
		r.Counted((*Reply).Map, func() (fields int) {
			field := func(name string) *Reply {
				fields++
				r.BulkString(name)
				return r
			}
			field("summary").BulkString(spec.Summary)
			field("group").BulkString(spec.group())
			if spec.Syntax != "" {
				replyArguments(field("arguments"), parseSyntax(spec.Syntax))
			}
			if spec.Subcommands != nil {
				var subcommands []*Spec
				for i := range spec.Subcommands {
					subcommands = append(subcommands, &spec.Subcommands[i])
				}
				replyDocs(field("subcommands"), subcommands)
			}
			return fields
		})
	}
}

// COMMAND LIST [FILTERBY <MODULE module-name | ACLCAT category | PATTERN pattern>]
func (d *Dispatcher) commandList(c *Call) error {
	var admits func(*Spec) bool
	switch filter := c.Args[2:]; {
	case len(filter) == 0:
		admits = func(*Spec) bool { return true }
	case len(filter) != 3 || !Is(filter[0], "filterby"):
		return ErrSyntax
	case Is(filter[1], "module"):
		admits = func(*Spec) bool { return false }
	case Is(filter[1], "aclcat"):
		admits = func(s *Spec) bool { return slices.Contains(s.categories(), "@"+strings.ToLower(string(filter[2]))) }
	case Is(filter[1], "pattern"):
		admits = func(s *Spec) bool { return glob.Match(bytes.ToLower(filter[2]), []byte(s.FullName())) }
	default:
		return ErrSyntax
	}
	var names []string
	for _, spec := range d.everySpec() {
		if admits(spec) {
			names = append(names, spec.FullName())
		}
	}
	c.Reply.Strings(names)
	return nil
}

// COMMAND GETKEYS command [arg [arg ...]]
func (d *Dispatcher) commandKeys(c *Call) error {
	args := c.Args[2:]
	spec, fits := d.Lookup(args)
	switch {
	case spec == nil:
		return Error("ERR Invalid command specified")
	case !spec.HasKeys() || spec.group() == "pubsub":
		return Error("ERR The command has no key arguments")
	case !fits:
		return Error("ERR Invalid number of arguments specified for command")
	}
	keys := spec.KeysIn(args)
	if len(keys) == 0 && spec.Flags&Scripted == 0 {
		return Error("ERR Invalid arguments specified for command")
	}
	c.Reply.Array(len(keys))
	for _, key := range keys {
		c.Reply.Bulk(key)
	}
	return nil
}

// Unsupported is a command of Redis that we leave out, and that says so.
func Unsupported(name string, arity int, what string) Spec {
	return Spec{Name: name, Arity: arity, Flags: NoScript, Summary: "Not supported.", Differs: "Always an error.", Handler: func(c *Call) error {
		return fmt.Errorf("this server does not support %s ('%s')", what, c.spec.FullName())
	}}
}
