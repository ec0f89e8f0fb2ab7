package command

import "strings"

// Loading answers clients that come while the data is being loaded at start.
type Loading struct{ gate Gate }

// Feature refuses nearly every command until End.
func (l *Loading) Feature() Feature {
	l.gate = Gate{On: true, Check: refuseWhileLoading}
	return Feature{Gate: &l.gate, Info: []InfoSection{{Name: "Persistence", Write: func(info *Info) { info.Flag("loading", l.gate.On) }}}}
}

// End says that every feature has started.
func (l *Loading) End() { l.gate.On = false }

func refuseWhileLoading(c *Call) error {
	name := c.spec.FullName()
	if c.Session.Origin != FromClient || c.spec.Flags&Open != 0 || (c.spec.group == "pubsub" && c.spec.Flags&Replicates == 0) ||
		name == "info" || name == "select" || name == "config|get" || strings.HasPrefix(name, "command") ||
		(strings.HasPrefix(name, "client|") && c.spec.Flags&Admin == 0) {
		return nil
	}
	return Error("LOADING Redis is loading the dataset in memory")
}
