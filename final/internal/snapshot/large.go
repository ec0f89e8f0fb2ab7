package snapshot

import (
	"iter"
	"slices"

	"miniredis/final/internal/command"
	"miniredis/final/internal/rdb"
	"miniredis/final/internal/store"
)

// A million members take a tenth of a second to encode, which is too long for one
// turn. So the snapshot only borrows a large collection, and encodes it in pieces:
//
//   - Readers are not affected.
//   - Nor is whoever deletes, renames or replaces the key: the collection lives on for us.
//   - A client that would change it waits until it is done.
//   - Where nobody can wait, in a transaction, a script or a primary's stream, the
//     rest is encoded at once.

// largeLen is the most entries that are encoded in one go.
const largeLen = 4096

func isLarge(c store.Collection) bool { return c != nil && c.Len() > largeLen }

// loan is a large collection that has yet to be written.
type loan struct {
	collection store.Collection
	waiting    []*command.Session
	encoded    []byte // and not yet handed on
	begun      bool   // to be handed on, so nothing else may be until it has ended

	next func() ([]byte, bool) // nil once all is encoded
	stop func()
}

func (s *run) borrow(key store.Key) {
	l := &loan{collection: key.Collection(), encoded: rdb.AppendKeyStart(rdb.AppendSelect(nil, s.walk.Database), key)}
	l.next, l.stop = iter.Pull(rdb.Pieces(l.collection))
	s.loans, s.loanOf[l.collection] = append(s.loans, l), l
}

func (s *run) encodePiece(l *loan) {
	if piece, ok := l.next(); ok {
		l.encoded = append(l.encoded, piece...)
	} else {
		s.giveBack(l)
	}
}

func (s *run) giveBack(l *loan) {
	l.stop()
	delete(s.loanOf, l.collection)
	for _, session := range l.waiting {
		session.Proceed()
	}
	l.next, l.collection, l.waiting = nil, nil, nil
}

// reclaim comes before any change to a collection.
func (s *run) reclaim(c store.Collection) {
	for l := s.loanOf[c]; l != nil && l.next != nil; {
		s.encodePiece(l)
	}
}

// encodeLoan returns the next chunk of the oldest loan.
func (s *run) encodeLoan() (chunk []byte) {
	l := s.loans[0]
	if !l.begun && len(s.buf) > 0 {
		l.begun = true
		return s.takeChunk()
	}
	if l.begun = true; l.next != nil {
		s.encodePiece(l)
	}
	if chunk, l.encoded = l.encoded, s.spareChunk(); l.next == nil {
		s.loans = slices.Delete(s.loans, 0, 1)
	}
	return chunk
}

// encodeAwaited goes on with a loan that a client waits for, into memory. So a
// slow disk or replica holds up no writer.
func (s *run) encodeAwaited() (more bool) {
	at := slices.IndexFunc(s.loans, func(l *loan) bool { return len(l.waiting) > 0 })
	if at >= 0 {
		s.encodePiece(s.loans[at])
	}
	return at >= 0
}

// holdWriters is the gate, which is on during a snapshot.
func (r *Runner) holdWriters(c *command.Call) error {
	spec := c.Spec()
	if spec.Flags&(command.Write|command.Scripted) == 0 || !spec.WorksInPlace() || !c.CanBlock() || c.WillBeQueued() {
		return nil
	}
	var room [4][]byte
	for _, name := range spec.AppendKeys(room[:0], c.Args) {
		key := c.DB.Peek(name)
		if collection := key.Collection(); isLarge(collection) {
			c.DB.Replace(name) // has it recorded, if it is owed
			if l := r.current.loanOf[collection]; l != nil {
				c.Session.Postpone()
				l.waiting = append(l.waiting, c.Session)
				break
			}
		}
	}
	return nil
}
