// Package launch runs servers that cannot be trusted to behave: it starts any
// program with the course's flags, kills and restarts it, cuts its links, and
// leaves nothing behind.
package launch

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"sync"
	"time"
)

// Rig owns the servers, proxies and folders of one experiment.
type Rig struct {
	ctx      context.Context
	patience time.Duration
	cleanups []func()
}

// NewRig returns an empty rig. A server may take patience to start or to stop.
// When ctx ends the servers are killed, which wakes whoever is waiting for one.
func NewRig(ctx context.Context, patience time.Duration) *Rig {
	return &Rig{ctx: ctx, patience: patience}
}

// Defer has Close call cleanup.
func (r *Rig) Defer(cleanup func()) { r.cleanups = append(r.cleanups, cleanup) }

// Close ends and removes everything in the rig, the newest first.
func (r *Rig) Close() {
	for _, cleanup := range slices.Backward(r.cleanups) {
		cleanup()
	}
	r.cleanups = nil
}

// TempDir makes a folder that lasts until Close.
func (r *Rig) TempDir() (string, error) {
	dir, err := os.MkdirTemp("", "mini-redis-")
	if err == nil {
		r.Defer(func() { _ = os.RemoveAll(dir) })
	}
	return dir, err
}

// Until asks done until it says yes, and reports whether it did so in time.
func (r *Rig) Until(limit time.Duration, done func() bool) bool {
	return r.Poll(10*time.Millisecond, limit, done)
}

// Poll is Until at a chosen interval, for those who time the wait.
func (r *Rig) Poll(interval, limit time.Duration, done func() bool) bool {
	for deadline := time.Now().Add(limit); !done(); r.Sleep(interval) {
		if time.Now().After(deadline) || r.ctx.Err() != nil {
			return false
		}
	}
	return true
}

// Sleep is cut short when the rig's context ends.
func (r *Rig) Sleep(d time.Duration) {
	select {
	case <-time.After(d):
	case <-r.ctx.Done():
	}
}

// Ports are taken from below the range that the kernel gives to outgoing
// connections, so that none of those takes a server's port while it restarts.
const firstPort, portCount = 20000, 12000

var (
	// forking keeps a new process from inheriting, for a moment, the socket with
	// which a port is being tried. It also guards portsTried.
	forking    sync.Mutex
	portsTried = rand.IntN(portCount)
)

// FreeAddr returns a loopback address that nobody listens on just now.
func FreeAddr() (addr string, err error) {
	for range 100 {
		forking.Lock()
		portsTried++
		addr = fmt.Sprintf("127.0.0.1:%d", firstPort+portsTried%portCount)
		forking.Unlock()
		if err = tryListening(addr); err == nil {
			return addr, nil
		}
	}
	return "", fmt.Errorf("cannot find a free port: %w", err)
}

func tryListening(addr string) error {
	forking.Lock()
	defer forking.Unlock()
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	return listener.Close()
}
