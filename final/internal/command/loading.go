package command

import "strings"

// Loading returns the two features between which the data is loaded at start.
// Clients that come meanwhile are refused nearly every command.
func (d *Dispatcher) Loading() (begin, end Feature) {
	gate := &Gate{Check: refuseWhileLoading}
	turn := func(on bool) func() error {
		return func() error {
			gate.Turn(on)
			d.Freeze(on) // or a client that is refused could have half of the data evicted
			return nil
		}
	}
	info := InfoSection{Name: "Persistence", Write: func(info *Info) { info.Flag("loading", gate.On()) }}
	return Feature{Start: turn(true), Gate: gate, Info: []InfoSection{info}}, Feature{Start: turn(false)}
}

func refuseWhileLoading(c *Call) error {
	name := c.spec.FullName()
	if c.Session.Origin != FromClient || c.spec.Flags&Open != 0 || (c.spec.group() == "pubsub" && c.spec.Flags&Replicates == 0) ||
		name == "info" || name == "select" || name == "config|get" || strings.HasPrefix(name, "command") ||
		(strings.HasPrefix(name, "client|") && c.spec.Flags&Admin == 0) {
		return nil
	}
	return Error("LOADING Redis is loading the dataset in memory")
}
