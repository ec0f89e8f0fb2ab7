package reactor

import (
	"cmp"
	"time"
)

// highWater is how much unsent output pauses a connection's handler. That is
// back-pressure: a client that does not read its replies earns no new ones.
const highWater = 1 << 20

// OutputLimit closes a connection whose unsent output passes Hard, or stays
// above Soft for SoftFor. Zero means no limit.
type OutputLimit struct {
	Hard, Soft int64
	SoftFor    time.Duration
	// Floor raises a Hard limit that is below it, without changing what was configured.
	Floor int64
}

// congested lets output grow up to a configured limit: whoever sets one wants
// slow clients closed, not paused.
func (c *Conn) congested() bool {
	return int64(c.out.size) > max(highWater, c.limit.Hard, c.limit.Soft)
}

func (c *Conn) admitInput(size int) bool {
	if int64(len(c.in.bytes())+size) <= cmp.Or(c.InputLimit, c.loop.Config.InputLimit) {
		return true
	}
	c.lane.onLoop(c.closeOverInputLimit)
	return false
}

func (c *Conn) closeOverInputLimit() {
	c.loop.log.Warn("closing a client that passed client-query-buffer-limit", "client", c.Remote)
	c.loop.Stats.OverInputLimit++
	c.Close()
}

func (c *Conn) enforceOutputLimit() {
	switch size := int64(c.out.size); {
	case c.limit.Hard > 0 && size > max(c.limit.Hard, c.limit.Floor):
		c.closeOverOutputLimit()
	case c.limit.Soft > 0 && size > c.limit.Soft:
		if _, known := c.loop.overSoft[c]; !known {
			c.loop.overSoft[c] = time.Now()
		}
	}
}

func (l *Loop) enforceSoftLimits() {
	for c, since := range l.overSoft {
		if int64(c.out.size) <= c.limit.Soft {
			delete(l.overSoft, c)
		} else if time.Since(since) > c.limit.SoftFor {
			c.closeOverOutputLimit()
		}
	}
}

func (c *Conn) closeOverOutputLimit() {
	c.loop.log.Warn("closing a client that passed client-output-buffer-limit", "client", c.Remote, "unsent", c.out.size)
	c.loop.Stats.OverOutputLimit++
	c.Close()
}
