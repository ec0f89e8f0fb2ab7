package command

import "time"

// Active expiry works in slices, between which clients are served. The slow
// cycle has a quarter of each tick. If that is not enough, fast cycles follow,
// but only in turns that the loop takes anyway.
const (
	expirySlice     = time.Millisecond
	slicesPerTick   = 25
	fastCyclePeriod = 2 * expirySlice
)

type expiryCycle struct {
	slicesLeft int
	behind     bool // the last slice has left many overdue keys
	endedAt    time.Duration
	disabled   bool
	cappedOut  int64
}

func (d *Dispatcher) startSlowExpiry() { d.expiry.slicesLeft, d.expiry.behind = slicesPerTick, true }

func (d *Dispatcher) expireSome() (more bool) {
	e := &d.expiry
	if !e.behind || e.disabled || d.InUnit() {
		return false
	}
	start := d.clock.Elapsed()
	if e.slicesLeft == 0 && start-e.endedAt < fastCyclePeriod {
		return false
	}
	d.Refresh()
	e.behind = d.db.ExpireSome(d.clock, expirySlice)
	d.runJobs()
	e.endedAt = d.clock.Elapsed()
	d.OnStall("expire-cycle", e.endedAt-start)
	if e.slicesLeft == 1 && e.behind {
		e.cappedOut++
	}
	e.slicesLeft = max(e.slicesLeft-1, 0)
	return e.behind && e.slicesLeft > 0
}
