// Package script holds the commands that run Lua: EVAL, FCALL and their relatives.
package script

import "miniredis/final/internal/command"

// Feature returns the scripting commands.
func Feature() command.Feature {
	return command.Feature{Commands: []command.Spec{
		{Name: "function", Arity: -2, Summary: "Manage the function libraries.", Subcommands: []command.Spec{
			{Name: "flush", Arity: -2, Flags: command.Write | command.NoScript, Handler: functionFlush,
				Syntax: "[ASYNC | SYNC]", Summary: "Delete all libraries."},
		}},
	}}
}

// FUNCTION FLUSH [ASYNC | SYNC]
func functionFlush(c *command.Call) error {
	if len(c.Args) > 3 || (len(c.Args) == 3 && !command.Is(c.Args[2], "async") && !command.Is(c.Args[2], "sync")) {
		return command.Error("ERR FUNCTION FLUSH only supports SYNC|ASYNC option")
	}
	c.DB.Libraries = nil
	c.ChangedQuietly()
	c.Reply.OK()
	return nil
}
