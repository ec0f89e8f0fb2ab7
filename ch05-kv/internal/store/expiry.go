package store

import (
	"time"

	"miniredis/internal/clock"
)

// A key expires in one of two ways. Lazily, when a look-up finds it overdue:
// that keeps answers right. And actively, by sampling: that frees the memory of
// keys which nobody asks for again.

const (
	samplesPerRound = 20
	// Rounds go on while more than this many of the samples were overdue.
	toleratedPerRound = samplesPerRound / 4
)

func (db *DB) isOverdue(key *Key) bool {
	deadline := key.Deadline()
	return deadline != NoDeadline && db.Now > deadline
}

// expire removes an overdue key, and returns it as missing.
func (db *DB) expire(key Key) Key {
	overdue := WritableKey{Key: key}
	overdue.Delete()
	db.Expired++
	return overdue.Key
}

// ExpireSome removes overdue keys until few seem to be left or the budget is
// spent. The budget is for all rounds together: every client waits meanwhile.
func (db *DB) ExpireSome(clock clock.Clock, budget time.Duration) {
	stop := clock.Elapsed() + budget
	for {
		if db.expireRound() <= toleratedPerRound || clock.Elapsed() >= stop {
			return
		}
	}
}

func (db *DB) expireRound() (expired int) {
	for i := 0; i < samplesPerRound && db.keys.volatileLen() > 0; i++ {
		if key := db.keys.randomVolatile(db.random); db.isOverdue(&key) {
			db.expire(key)
			expired++
		}
	}
	return expired
}
