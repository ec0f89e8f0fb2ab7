package bench

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"time"

	"golang.org/x/sys/unix"

	"miniredis/final/internal/poller"
	"miniredis/final/internal/resp"
)

// Keys and values are 16 bytes, and end in the key's number as eight letters.
// So a GET that is answered with another key's value is caught.
const (
	keyTemplate   = "key:0000########"
	valueTemplate = "val:0000########"
	placeholder   = "########"
)

// load is many clients on one thread. Each sends a batch, waits for all its
// replies, and sends the next. It must cost less than the server that it drives,
// so batches are encoded once, and only their key numbers are written anew.
type load struct {
	workload
	options []string // of SET
	nextKey func() int
	more    func() bool

	request, reply template
}

// template is the bytes of one command or reply, and where key numbers go in them.
type template struct {
	text  []byte
	slots []int
}

func newTemplate(text []byte) template {
	t := template{text: text}
	for i := range text {
		if bytes.HasPrefix(text[i:], []byte(placeholder)) {
			t.slots = append(t.slots, i)
		}
	}
	return t
}

func (t *template) fill(batch []byte, index int, letters uint64) {
	for _, slot := range t.slots {
		binary.LittleEndian.PutUint64(batch[index*len(t.text)+slot:], letters)
	}
}

// spell gives each four bits of n a byte, from 'a' to 'p'.
func spell(n int) uint64 {
	x := uint64(uint32(n))
	x = (x | x<<16) & 0x0000FFFF0000FFFF
	x = (x | x<<8) & 0x00FF00FF00FF00FF
	x = (x | x<<4) & 0x0F0F0F0F0F0F0F0F
	return x + 0x6161616161616161
}

func randomLoad(w workload, keys int, duration time.Duration) *load {
	var end time.Time
	return &load{
		workload: w,
		nextKey:  func() int { return rand.IntN(keys) },
		more: func() bool {
			if end.IsZero() {
				end = time.Now().Add(duration)
				return true
			}
			return time.Until(end) > 0
		},
	}
}

const sweepClients = 4

// sweep visits every key. Its last batch is filled up with the first keys again.
func sweep(command string, keys int) *load {
	sent := 0
	return &load{
		workload: workload{command, 500},
		nextKey:  func() int { sent++; return (sent - 1) % keys },
		more:     func() bool { return sent < keys },
	}
}

type connection struct {
	fd            int
	batch, wanted []byte
	received      int
}

// run returns how many commands were answered, and how long that took.
func (l *load) run(ctx context.Context, addr netip.AddrPort, clients int) (commands int, took time.Duration, err error) {
	if l.command == "SET" {
		words := append([]string{"SET", keyTemplate, valueTemplate}, l.options...)
		l.request, l.reply = newTemplate(resp.AppendCommand(nil, words...)), newTemplate(resp.AppendSimple(nil, "OK"))
	} else {
		l.request, l.reply = newTemplate(resp.AppendCommand(nil, "GET", keyTemplate)), newTemplate(resp.AppendBulk(nil, valueTemplate))
	}
	events, err := poller.Open(poller.Kinds[0], 100*time.Millisecond)
	if err != nil {
		return 0, 0, err
	}
	defer events.Close()
	conns := map[int]*connection{}
	for range clients {
		fd, err := dial(addr)
		if err != nil {
			return 0, 0, err
		}
		defer func() { _ = unix.Close(fd) }()
		if err := events.Add(fd, poller.Read); err != nil {
			return 0, 0, err
		}
		conns[fd] = &connection{fd: fd, batch: bytes.Repeat(l.request.text, l.pipeline), wanted: bytes.Repeat(l.reply.text, l.pipeline)}
	}
	start := time.Now()
	commands, err = l.drive(ctx, events, conns)
	return commands, time.Since(start), err
}

func (l *load) drive(ctx context.Context, events poller.Poller, conns map[int]*connection) (commands int, err error) {
	sent, answered := 0, 0
	sendMore := func(c *connection) error {
		if !l.more() {
			return nil
		}
		sent++
		return l.send(c)
	}
	for _, c := range conns {
		if err := sendMore(c); err != nil {
			return 0, err
		}
	}
	scratch := make([]byte, maxPipeline*len(l.reply.text)+1)
	for lastCount, lastChange := 0, time.Now(); answered < sent; {
		ready, tick, err := events.Wait(true)
		for i := 0; i < len(ready) && err == nil; i++ {
			var complete bool
			if complete, err = conns[ready[i].FD].receive(scratch); complete {
				answered++
				err = sendMore(conns[ready[i].FD])
			}
		}
		if tick && answered != lastCount {
			lastCount, lastChange = answered, time.Now()
		}
		if tick && time.Since(lastChange) > patience {
			err = errors.New("it has stopped answering")
		}
		if tick && err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return 0, err
		}
	}
	return answered * l.pipeline, nil
}

func (l *load) send(c *connection) error {
	for i := range l.pipeline {
		letters := spell(l.nextKey())
		l.request.fill(c.batch, i, letters)
		l.reply.fill(c.wanted, i, letters)
	}
	for rest := c.batch; len(rest) > 0; {
		n, err := unix.Write(c.fd, rest)
		if err != nil && !errors.Is(err, unix.EINTR) {
			return err
		}
		rest = rest[max(n, 0):]
	}
	return nil
}

// receive reports whether the last reply of the batch has come.
func (c *connection) receive(scratch []byte) (complete bool, err error) {
	n, err := unix.Read(c.fd, scratch)
	switch wanted := c.wanted[c.received:]; {
	case err != nil:
		return false, err
	case n == 0:
		return false, errors.New("it closed a connection")
	case !bytes.HasPrefix(wanted, scratch[:n]):
		return false, fmt.Errorf("wrong reply: got %.80q, want %.80q", scratch[:n], wanted)
	}
	c.received = (c.received + n) % len(c.wanted)
	return c.received == 0, nil
}

// dial leaves the socket blocking: it is read only when the poller says so.
func dial(addr netip.AddrPort) (int, error) {
	for {
		fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM, 0)
		if err != nil {
			return -1, err
		}
		if err = unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_NODELAY, 1); err == nil {
			err = unix.Connect(fd, &unix.SockaddrInet4{Addr: addr.Addr().As4(), Port: int(addr.Port())})
		}
		if err == nil {
			return fd, nil
		}
		if _ = unix.Close(fd); !errors.Is(err, unix.EINTR) {
			return -1, err
		}
	}
}
