package reactor

import (
	"net/netip"
	"time"

	"miniredis/final/internal/poller"
)

// Config says where the loop listens and what it allows.
type Config struct {
	Bind        []Bind
	Port        int // 0 picks a free one, which Open writes back
	Backlog     int // connections that the kernel may queue for us
	Poller      poller.Kind
	MaxClients  int
	InputLimit  int64
	OutputLimit OutputLimit
	Threads     int // that read and write, the loop's own among them
	KeepAlive   int // seconds
	UnixPath    string
	UnixMode    uint32 // 0 leaves it to the umask

	ShutdownTimeout time.Duration // how long Close waits for replicas to take their output
}

// Bind is an address to listen on.
type Bind struct {
	Addr     netip.Addr
	Optional bool // skip it if this machine has no such address
}

func defaultConfig() Config {
	return Config{
		Bind:       []Bind{{Addr: netip.MustParseAddr("127.0.0.1")}},
		Port:       6388,
		Backlog:    4096,
		Poller:     poller.Kinds[0],
		MaxClients: 10000,
		InputLimit: 1 << 30,
		Threads:    1,
		KeepAlive:  300,
		UnixMode:   0o700,

		ShutdownTimeout: 10 * time.Second,
	}
}
