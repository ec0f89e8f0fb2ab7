package member

import (
	"slices"

	"miniredis/final/internal/cluster/bus"
)

// A node that voted, crashed and forgot could vote again, and give an epoch two
// winners. So each change has a number, and a message waits until the change
// before it is on the disk. One save runs at a time, and covers all that came before it.

// maxWaiting bounds the messages behind a disk that has failed. Any of them may be lost, as on the network.
const maxWaiting = 10_000

type saving struct {
	version, savedVersion int64
	savingVersion         int64 // 0 unless a save is running
	saveError             error // of the latest one; the next tick tries again
	waiting               []waiter
}

// waiter is a message, or else a caller of AfterSave.
type waiter struct {
	version int64
	link    *Link
	message *bus.Message
	done    func(error)
}

// changed must follow a change to anything in nodes.conf.
func (m *Member) changed() { m.version++ }

// send takes nil for a node that has no link, and then does nothing.
func (m *Member) send(link *Link, message *bus.Message) {
	switch {
	case link == nil:
	case m.savedVersion == m.version:
		m.transmit(link, message)
	case len(m.waiting) < maxWaiting:
		m.waiting = append(m.waiting, waiter{version: m.version, link: link, message: message})
	}
}

// AfterSave calls done, later, when the present state is on the disk or has failed to get there.
func (m *Member) AfterSave(done func(error)) {
	if m.savedVersion == m.version {
		m.changed()
	}
	m.waiting = append(m.waiting, waiter{version: m.version, done: done})
	m.startSave()
}

func (m *Member) startSave() {
	if m.savingVersion == 0 && m.saveError == nil && m.savedVersion < m.version {
		m.savingVersion = m.version
		m.parts.Host.Save(m.Config())
	}
}

func (m *Member) retrySave() { m.saveError = nil }

// Saved says how the host's Save has ended.
func (m *Member) Saved(err error) {
	if err == nil {
		m.savedVersion = m.savingVersion
	}
	m.savingVersion, m.saveError = 0, err
	m.waiting = slices.DeleteFunc(m.waiting, func(w waiter) (over bool) {
		switch isSaved := w.version <= m.savedVersion; {
		case w.done != nil && (isSaved || err != nil):
			w.done(err)
		case isSaved:
			m.transmit(w.link, w.message)
		default:
			return w.link != nil && w.link.closed
		}
		return true
	})
	m.startSave()
}
