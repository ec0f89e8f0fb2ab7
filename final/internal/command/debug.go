package command

import (
	"time"

	"miniredis/final/internal/config"
	"miniredis/final/internal/resp"
)

// Debugging returns DEBUG, which can stall the server and so is off unless asked for at start.
func (d *Dispatcher) Debugging() Feature {
	allowed := "no"
	guarded := func(handler Handler) Handler {
		return func(c *Call) error {
			if allowed == "no" || (allowed == "local" && !c.Session.Conn.IsLocal()) {
				return Error("ERR DEBUG command not allowed. If the enable-debug-command option is set to \"local\", you can run it from a local connection, " +
					"otherwise you need to set this option in the configuration file, and then restart the server.")
			}
			return handler(c)
		}
	}
	return Feature{
		Commands: []Spec{{Name: "debug", Arity: -2, Flags: Admin | NoScript, Handler: guarded(d.debug), Syntax: "<SLEEP seconds | SET-ACTIVE-EXPIRE flag>",
			Summary: "Misbehave on purpose.", Differs: "It has only these two subcommands."}},
		Options: []config.Option{{Name: "enable-debug-command", Value: config.Enum(&allowed, "no", "yes", "local"), Help: "who may send DEBUG: no, yes or local"}},
	}
}

// DEBUG <SLEEP seconds | SET-ACTIVE-EXPIRE flag>
func (d *Dispatcher) debug(c *Call) error {
	switch {
	case len(c.Args) == 3 && Is(c.Args[1], "sleep"):
		seconds, _, ok := resp.ParseFloat(c.Args[2])
		if !ok || seconds < 0 || seconds > time.Hour.Seconds() {
			return Error("ERR seconds must be from 0 to 3600")
		}
		time.Sleep(time.Duration(seconds * float64(time.Second)))
	case len(c.Args) == 3 && Is(c.Args[1], "set-active-expire"):
		on, err := ParseIntIn(c.Args[2], 0, 1, nil)
		if err != nil {
			return err
		}
		d.expiresLazily = on == 0
	default:
		return Error("ERR DEBUG has only SLEEP seconds and SET-ACTIVE-EXPIRE 0|1")
	}
	c.Reply.OK()
	return nil
}
