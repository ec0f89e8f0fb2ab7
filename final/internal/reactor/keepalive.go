package reactor

import (
	"errors"

	"golang.org/x/sys/unix"
)

// keepAlive has the kernel find out a peer that has vanished without a word,
// within twice the given seconds.
func keepAlive(fd, seconds int) error {
	const probes = 3
	if seconds == 0 {
		return nil
	}
	return errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_KEEPALIVE, 1),
		unix.SetsockoptInt(fd, unix.IPPROTO_TCP, keepAliveIdle, seconds),
		unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_KEEPINTVL, max(seconds/probes, 1)),
		unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_KEEPCNT, probes),
	)
}
