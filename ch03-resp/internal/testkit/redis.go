package testkit

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// RedisProgram finds one of Redis's own programs in the folder REDIS_BIN, or
// else on PATH. Without it the test is skipped, or fails if REQUIRE_REDIS is set.
func RedisProgram(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(filepath.Join(os.Getenv("REDIS_BIN"), name))
	if err != nil {
		stop := t.Skip
		if os.Getenv("REQUIRE_REDIS") != "" {
			stop = t.Fatal
		}
		stop(name + " is not installed: put it on PATH, or name its folder in REDIS_BIN")
	}
	return path
}

// RunRedisProgram runs a program to its end, requires success, and returns
// what it printed.
func RunRedisProgram(t testing.TB, name, input string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), Patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, RedisProgram(t, name), args...)
	cmd.Stdin = strings.NewReader(input)
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s printed:\n%s", name, output)
	return string(output)
}

// StartRedis starts a real redis-server on loopback, and returns it and its
// address once it has loaded its data.
func StartRedis(t testing.TB, args ...string) (*Process, string) {
	t.Helper()
	program := RedisProgram(t, "redis-server")
	for {
		address := FreeAddr(t)
		base := []string{"--bind", "127.0.0.1", "--port", Port(address), "--save", "", "--repl-diskless-sync-delay", "0"}
		p := StartProcess(t, exec.Command(program, append(base, args...)...))
		Eventually(t, "redis-server is ready", func() bool {
			return p.hasExited() || strings.Contains(p.Log.String(), "Ready to accept connections")
		})
		if !p.hasExited() {
			return p, address
		}
		// Another program may have taken the port between our look and Redis's bind.
		require.Contains(t, p.Log.String(), "Address already in use", "redis-server did not start")
	}
}
