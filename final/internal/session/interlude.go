package session

import "miniredis/final/internal/command"

// Interlude lets other clients be answered in the middle of a command. A gate
// must keep them from the data. It reports whether the server is to stop.
func (m *Manager) Interlude() (stopping bool) {
	reply, requests := m.reply, m.batch
	m.reply, m.batch, m.interrupted = command.Reply{}, batch{}, m.running
	stopping = m.loop.Interlude()
	m.reply, m.batch, m.running, m.interrupted = reply, requests, m.interrupted, nil
	return stopping
}

// StandsBy makes a session a [reactor.Bystander].
func (s *session) StandsBy() bool {
	return s != s.manager.interrupted && s.state.Origin == command.FromClient && !s.state.Parked()
}
