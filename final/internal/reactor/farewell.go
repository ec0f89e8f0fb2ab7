package reactor

import (
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// Output that the kernel has taken has not arrived yet. If we close, and the
// peer then sends anything, our kernel answers with a reset and drops the rest.
// A client is silent while it waits for replies, but a replica is not.

// AwaitHangUp has Close send all output, and then wait until the peer has
// read to the end and closed its side.
func (c *Conn) AwaitHangUp() { c.loop.awaited = append(c.loop.awaited, c) }

func (l *Loop) awaitHangUps(grace time.Duration) {
	if grace == 0 {
		return
	}
	for deadline := time.Now().Add(l.Config.ShutdownTimeout); time.Now().Before(deadline); {
		l.awaited = slices.DeleteFunc(l.awaited, func(c *Conn) bool { return c.eof || c.broken })
		for _, c := range l.awaited {
			if c.out.size == 0 {
				_ = unix.Shutdown(c.fd, unix.SHUT_WR) // saying it twice does no harm
			}
			if c.runnable { // nothing is executed any more, and reading must go on
				c.in.consume(len(c.in.bytes()))
				c.runnable = false
				c.touch()
			}
		}
		if len(l.awaited) == 0 || l.turn() != nil {
			return
		}
	}
}
