package session

import "miniredis/final/internal/command"

// pause holds clients' commands back, so that the data stands still: during a
// failover, for a replica to catch up. Keys do not expire meanwhile.
type pause struct {
	dispatcher *command.Dispatcher
	gate       command.Gate
	until      int64 // milliseconds of the clock's Elapsed
	evenReads  bool
	waiting    []*command.Session
}

func newPause(dispatcher *command.Dispatcher) *pause {
	p := &pause{dispatcher: dispatcher}
	p.gate.Check = p.holdBack
	return p
}

// CLIENT PAUSE timeout [WRITE | ALL]
func (p *pause) begin(c *command.Call) error {
	switch {
	case len(c.Args) > 4:
		return command.SubcommandSyntax(c)
	case len(c.Args) == 4 && !command.Is(c.Args[3], "write") && !command.Is(c.Args[3], "all"):
		return command.Error("ERR CLIENT PAUSE mode must be WRITE or ALL")
	}
	timeout, err := c.ParseTimeoutMilliseconds(c.Args[2])
	if err != nil {
		return err
	}
	p.Pause(timeout, len(c.Args) == 3 || command.Is(c.Args[3], "all"))
	c.Reply.OK()
	return nil
}

// Pause has writes wait, or all commands. It never shortens or weakens a pause that is on.
func (p *pause) Pause(milliseconds int64, evenReads bool) {
	p.until, p.evenReads = max(p.until, p.elapsed()+milliseconds), p.evenReads || evenReads
	p.gate.Turn(true)
	p.dispatcher.Freeze(true)
}

func (p *pause) elapsed() int64 { return p.dispatcher.Clock().Elapsed().Milliseconds() }

func (p *pause) holdBack(c *command.Call) error {
	p.endIfDue()
	if p.gate.On() && c.Session.Origin == command.FromClient && !c.Nested() && (p.evenReads || c.Flags()&(command.Write|command.Replicates) != 0) {
		c.Session.Postpone()
		p.waiting = append(p.waiting, c.Session)
	}
	return nil
}

// CLIENT UNPAUSE
func (p *pause) end(c *command.Call) error {
	p.Unpause()
	c.Reply.OK()
	return nil
}

// Unpause lets the commands that have waited run.
func (p *pause) Unpause() {
	for _, s := range p.waiting {
		s.Proceed()
	}
	p.until, p.evenReads, p.waiting = 0, false, nil
	p.gate.Turn(false)
	p.dispatcher.Freeze(false)
}

func (p *pause) endIfDue() {
	if p.gate.On() && p.elapsed() >= p.until {
		p.Unpause()
	}
}
