package session

// WriteEachReply gives every reply a write of its own, to show what batching buys.
func (m *Manager) WriteEachReply() { m.writesEachReply = true }

func (s *session) sendAtOnce() {
	s.sendReplies()
	s.conn.SendNow()
}
