package transaction

import "miniredis/final/internal/command"

// Queued returns the commands of a session's open transaction.
func (t *Transactions) Queued(s *command.Session) [][][]byte {
	if q := t.open[s]; q != nil {
		return q.commands
	}
	return nil
}
