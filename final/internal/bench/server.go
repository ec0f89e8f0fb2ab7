package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"miniredis/final/internal/client"
)

// patience is how long a server may take to start, or to answer.
const patience = 30 * time.Second

// Contender is a server to measure.
type Contender struct {
	Command []string // it must take redis-server's flags
	IsPeer  bool     // a real server, not one of ours
}

// FindPeers returns the real servers in REDIS_BIN and on PATH, each once.
func FindPeers() (paths []string) {
	var found []os.FileInfo
	for _, name := range []string{"redis-server", "valkey-server"} {
		for _, dir := range append([]string{os.Getenv("REDIS_BIN")}, filepath.SplitList(os.Getenv("PATH"))...) {
			path := filepath.Join(dir, name)
			info, err := os.Stat(path)
			if dir != "" && err == nil && !slices.ContainsFunc(found, func(seen os.FileInfo) bool { return os.SameFile(seen, info) }) {
				found, paths = append(found, info), append(paths, path)
			}
		}
	}
	return paths
}

// server is a running contender, and what has been measured of it.
type server struct {
	name     string
	addr     netip.AddrPort
	client   client.Client
	pid      int
	exited   chan struct{}
	output   bytes.Buffer // to be read only after it has exited
	stop     func()
	samples  map[workload][]sample
	resident int64 // the most bytes seen; 0 if it does not say
}

// start runs a contender that keeps nothing on disk, and waits until it answers.
func start(ctx context.Context, contender Contender) (*server, error) {
	dir, err := os.MkdirTemp("", "mini-redis-bench")
	if err != nil {
		return nil, err
	}
	s, err := spawn(contender.Command, dir, "--appendonly", "no")
	if err != nil {
		return nil, errors.Join(err, os.Remove(dir))
	}
	kill := s.stop
	s.stop = func() {
		kill()
		_ = os.RemoveAll(dir)
	}
	if err := s.awaitReady(ctx, patience); err != nil {
		return nil, fmt.Errorf("%s %w", contender.Command[0], err)
	}
	return s, nil
}

// spawn starts a server's process on a free port. Stopping it leaves dir alone.
func spawn(command []string, dir string, flags ...string) (*server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &server{addr: listener.Addr().(*net.TCPAddr).AddrPort(), exited: make(chan struct{}), samples: map[workload][]sample{}}
	s.client = client.Client{Addr: s.addr.String(), Timeout: patience}
	_ = listener.Close()

	cmd := exec.Command(command[0], slices.Concat(command[1:], []string{
		"--bind", "127.0.0.1", "--port", strconv.Itoa(int(s.addr.Port())), "--dir", dir, "--save", "",
	}, flags)...)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = &s.output, &s.output, diesWithUs()
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	s.pid = cmd.Process.Pid
	go func() {
		_ = cmd.Wait()
		close(s.exited)
	}()
	s.stop = func() {
		s.client.Close()
		_ = cmd.Process.Kill()
		<-s.exited
	}
	return s, nil
}

// awaitReady stops a server that does not come up within limit.
func (s *server) awaitReady(ctx context.Context, limit time.Duration) error {
	err := s.await(ctx, limit, "answer INFO with its process id", func(info map[string]string) bool {
		s.name = nameOf(info)
		// The process id proves that nobody else has taken the port.
		return info["process_id"] == strconv.Itoa(s.pid) && info["loading"] != "1"
	})
	if err != nil {
		s.stop()
		return fmt.Errorf("did not start: %w\n%s", err, s.output.Bytes())
	}
	return nil
}

// await asks for INFO until done is content with it.
func (s *server) await(ctx context.Context, limit time.Duration, what string, done func(info map[string]string) bool) error {
	deadline := time.After(limit)
	for {
		if info, err := s.client.Info(); err == nil && done(info) {
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-s.exited:
			return errors.New("it has exited")
		case <-deadline:
			return fmt.Errorf("it does not %s within %v", what, limit)
		case <-time.After(2 * time.Millisecond):
		}
	}
}

func nameOf(info map[string]string) string {
	switch {
	case info["mini_redis_stage"] != "":
		return info["mini_redis_stage"]
	case info["valkey_version"] != "":
		return "Valkey " + info["valkey_version"]
	default:
		return strings.TrimSpace("Redis " + info["redis_version"])
	}
}

// look notes the server's memory, and returns the seconds of CPU it has used.
func (s *server) look() (cpu float64, err error) {
	info, err := s.client.Info()
	if err != nil {
		return 0, err
	}
	resident, _ := strconv.ParseInt(info["used_memory_rss"], 10, 64)
	s.resident = max(s.resident, resident)
	user, userErr := strconv.ParseFloat(info["used_cpu_user"], 64)
	system, systemErr := strconv.ParseFloat(info["used_cpu_sys"], 64)
	return user + system, errors.Join(userErr, systemErr)
}
