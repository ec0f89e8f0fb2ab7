package server

import (
	"os"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/internal/testkit"
)

// running is a whole server with its log on.
type running struct {
	*testkit.Client
	addr string
	stop func()
}

func onDisk() (Env, *testkit.Disk) {
	env, fsys := SystemEnv(), &testkit.Disk{}
	env.FS = fsys
	return env, fsys
}

func runIn(t *testing.T, env Env, dir string, options ...string) running {
	t.Helper()
	env.Output = testkit.NewLog(t)
	// With no snapshot, a restart shows what the log alone has.
	args := []string{"--port", "0", "--dir", dir, "--appendonly", "yes", "--appendfsync", "no", "--save", ""}
	s, err := Open(append(args, options...), env)
	require.NoError(t, err, "the server must start")
	result := make(chan error)
	go func() { result <- s.Run() }()
	addr := s.Addr().String()
	c := testkit.Dial(t, addr)
	stop := sync.OnceFunc(func() {
		_ = c.Conn.Close()
		s.Stop()
		assert.NoError(t, <-result, "the server must stop cleanly")
	})
	t.Cleanup(stop)
	return running{c, addr, stop}
}

// afterCrash returns a key as a server finds it in a copy of dir, which must be at rest.
func afterCrash(t *testing.T, dir, name string) string {
	t.Helper()
	copied := t.TempDir()
	require.NoError(t, os.CopyFS(copied, os.DirFS(dir)))
	env, _ := onDisk()
	s := runIn(t, env, copied)
	defer s.stop()
	return s.Do("GET", name).Text
}
