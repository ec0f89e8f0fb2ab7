//go:build !darwin

package reactor

import "golang.org/x/sys/unix"

const keepAliveIdle = unix.TCP_KEEPIDLE
