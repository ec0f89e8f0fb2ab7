package command

import (
	"strconv"
	"time"
)

// Miscellany returns the commands about the server that belong to no part of it.
func Miscellany() Feature {
	return Feature{Commands: []Spec{
		{Name: "time", Arity: 1, Flags: Fast, Handler: tellTime, Summary: "Answer the Unix time, in seconds and microseconds."},
		Unsupported("acl", -2, "ACL users"),
		{Name: "module", Arity: -2, Summary: "Look at the modules, of which there are none.", Subcommands: []Spec{
			{Name: "list", Arity: 2, Flags: Admin | NoScript, Handler: listModules, Summary: "Answer an empty list."},
			Unsupported("load", -3, "modules"), Unsupported("loadex", -3, "modules"), Unsupported("unload", 3, "modules"),
		}},
	}}
}

// TIME
//
// It stands still within a unit, as the clock does for deadlines. But once a script
// counts as busy it moves again, or one that waits for a time would never end.
func tellTime(c *Call) error {
	now := c.Now
	standsStill := c.Nested()
	if c.dispatcher.overrun {
		now = c.dispatcher.clock.Now()
		standsStill = false
	}
	micros := now * 1000
	if exact := time.Now().UnixMicro(); !standsStill && exact/1000 == now {
		micros = exact
	}
	c.Reply.Strings([]string{strconv.FormatInt(micros/1e6, 10), strconv.FormatInt(micros%1e6, 10)})
	return nil
}

// MODULE LIST
func listModules(c *Call) error {
	c.Reply.Array(0)
	return nil
}
