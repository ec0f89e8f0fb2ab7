package session

import "miniredis/final/internal/command"

// pause holds clients' commands back, so that the data stands still: during a
// failover, for a replica to catch up. Keys do not expire meanwhile.
type pause struct {
	gate      command.Gate
	until     int64 // milliseconds of the clock's Elapsed
	evenReads bool
	waiting   []*command.Session
}

// CLIENT PAUSE timeout [WRITE | ALL]
func (m *Manager) pause(c *command.Call) error {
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
	m.Pause(timeout, len(c.Args) == 3 || command.Is(c.Args[3], "all"))
	c.Reply.OK()
	return nil
}

// Pause has writes wait, or all commands. It never shortens or weakens a pause that is on.
func (m *Manager) Pause(milliseconds int64, evenReads bool) {
	p := &m.paused
	p.until, p.evenReads = max(p.until, m.elapsed()+milliseconds), p.evenReads || evenReads
	p.gate = command.Gate{On: true, Check: m.holdBack}
	m.dispatcher.Freeze(true)
}

func (m *Manager) elapsed() int64 { return m.dispatcher.Clock().Elapsed().Milliseconds() }

func (m *Manager) holdBack(c *command.Call) error {
	m.endPauseIfDue()
	p := &m.paused
	if p.gate.On && c.Session.Origin == command.FromClient && !c.Nested() && (p.evenReads || c.Flags()&(command.Write|command.Replicates) != 0) {
		c.Session.Postpone()
		p.waiting = append(p.waiting, c.Session)
	}
	return nil
}

// CLIENT UNPAUSE
func (m *Manager) unpause(c *command.Call) error {
	m.Unpause()
	c.Reply.OK()
	return nil
}

// Unpause lets the commands that have waited run.
func (m *Manager) Unpause() {
	for _, s := range m.paused.waiting {
		s.Proceed()
	}
	m.paused = pause{}
	m.dispatcher.Freeze(false)
}

func (m *Manager) endPauseIfDue() {
	if m.paused.gate.On && m.elapsed() >= m.paused.until {
		m.Unpause()
	}
}
