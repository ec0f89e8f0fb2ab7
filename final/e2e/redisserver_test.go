package e2e

import (
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

// linkedAs runs mini-redis through a link of another name.
func linkedAs(t *testing.T, name string, args ...string) *exec.Cmd {
	link := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.Symlink(miniRedis(t).Path, link))
	ctx, cancel := context.WithTimeout(t.Context(), testkit.Patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, link, args...)
	cmd.Dir = t.TempDir()
	return cmd
}

func writeConfig(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "my.conf")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestLinkNamedRedisServerTakesItsArguments(t *testing.T) {
	cmd := linkedAs(t, "redis-server", writeConfig(t, "timeout 1\nhz 1"), "--port 0", "--maxmemory 64mb", "--save", `""`, "-")
	cmd.Stdin = strings.NewReader("timeout 2\nmaxmemory 1mb\n")
	c := testkit.Dial(t, testkit.StartProcess(t, cmd).Addr())
	c.Expect("CONFIG GET hz maxmemory save timeout", `["hz" "1" "maxmemory" "67108864" "save" "" "timeout" "2"]`)

	version, err := linkedAs(t, "redis-server", "--version").Output()
	require.NoError(t, err)
	assert.Contains(t, string(version), "Redis server v=7.2.")
}

func TestEveryWayToStartASentinel(t *testing.T) {
	primary := testkit.Port(runStage(t, "final").Addr())
	monitor := "sentinel monitor m 127.0.0.1 " + primary + " 2\n"
	for name, cmd := range map[string]*exec.Cmd{
		"link":      linkedAs(t, "redis-sentinel", writeConfig(t, monitor), "--port", "0"),
		"last":      linkedAs(t, "redis-server", writeConfig(t, monitor), "--port", "0", "--sentinel"),
		"first":     miniRedis(t, "serve", writeConfig(t, monitor+"save 60 1\nmaxmemory 0"), "--sentinel", "--port", "0"),
		"directive": linkedAs(t, "redis-server", writeConfig(t, ""), "--sentinel", "monitor", "m", "127.0.0.1", primary, "2", "--port", "0"),
		"include":   linkedAs(t, "redis-sentinel", writeConfig(t, monitor+"include "+writeConfig(t, "port 0"))),
	} {
		t.Run(name, func(t *testing.T) {
			c := testkit.Dial(t, testkit.StartProcess(t, cmd).Addr())
			c.Expect("SENTINEL get-master-addr-by-name m", `["127.0.0.1" "`+primary+`"]`)
		})
	}
	output, err := miniRedis(t, "serve", writeConfig(t, monitor)).CombinedOutput()
	assert.Error(t, err)
	assert.Contains(t, string(output), "start one with --sentinel")
}

func TestFileThatRedisSentinelHasRewrittenStarts(t *testing.T) {
	primary := testkit.Port(runStage(t, "final").Addr())
	port := testkit.Port(testkit.FreeAddr(t))
	path := writeConfig(t, "bind 127.0.0.1\nport "+port+"\nsentinel monitor m 127.0.0.1 "+primary+" 2\n")
	redis := testkit.StartProcess(t, exec.Command(testkit.RedisProgram(t, "redis-server"), path, "--sentinel"))
	testkit.Eventually(t, "Redis monitors", func() bool { return strings.Contains(redis.Log.String(), "+monitor") })
	c := testkit.Dial(t, "127.0.0.1:"+port)
	id := testkit.Show(c.Do("SENTINEL", "myid"))
	c.Expect("ACL SETUSER default >sesame", "+OK")
	c.Expect("SENTINEL flushconfig", "+OK")
	redis.Kill()

	c = testkit.Dial(t, testkit.StartProcess(t, miniRedis(t, "sentinel", path, "--port", "0")).Addr())
	c.Expect("SENTINEL myid", "-NOAUTH Authentication required.")
	c.Expect("AUTH sesame", "+OK")
	c.Expect("SENTINEL myid", id)
}

// daemonize runs a command that is to leave a server behind, and returns a client of that server.
func daemonize(t *testing.T, cmd *exec.Cmd, addr string) *testkit.Client {
	pidFile := filepath.Join(cmd.Dir, "pid")
	t.Cleanup(func() {
		text, _ := os.ReadFile(pidFile) // it is gone if the server has stopped
		if pid, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	})
	cmd.Env = append(os.Environ(), "SYSTEMD_EXEC_PID=")
	cmd.WaitDelay = time.Second // an error, if the server keeps the output open
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)

	c := testkit.Dial(t, addr)
	text, err := os.ReadFile(pidFile)
	require.NoError(t, err)
	assert.Equal(t, c.Info("process_id")+"\n", string(text))
	assert.NotEqual(t, strconv.Itoa(cmd.Process.Pid), c.Info("process_id"))
	return c
}

func TestDaemonizeReturnsOnceClientsAreServed(t *testing.T) {
	addr := testkit.FreeAddr(t)
	flags := []string{"--daemonize", "yes", "--port", testkit.Port(addr), "--pidfile", "pid", "--logfile", "log"}
	cmd := linkedAs(t, "redis-server", append(flags, "-")...)
	cmd.Stdin = strings.NewReader("timeout 7")
	c := daemonize(t, cmd, addr)
	c.Expect("CONFIG GET timeout", `["timeout" "7"]`)

	output, err := linkedAs(t, "redis-server", flags...).CombinedOutput()
	assert.Error(t, err)
	assert.Contains(t, string(output), "address already in use")

	c.Send("SHUTDOWN\r\n")
	c.ExpectClosed()
	daemonize(t, linkedAs(t, "redis-sentinel", append([]string{writeConfig(t, "")}, flags...)...), addr).Expect("SENTINEL masters", "[]")
}

func TestSystemdIsToldOfTheStartAndTheStop(t *testing.T) {
	dir, err := os.MkdirTemp("", "s") //nolint:usetesting // a socket's path must be short
	require.NoError(t, err)
	defer func() { _ = os.RemoveAll(dir) }()
	systemd, err := net.ListenPacket("unixgram", filepath.Join(dir, "notify"))
	require.NoError(t, err)
	defer func() { _ = systemd.Close() }()
	require.NoError(t, systemd.SetDeadline(time.Now().Add(testkit.Patience)))
	await := func(state string) {
		for message := make([]byte, 100); !strings.Contains(string(message), state); {
			_, _, err := systemd.ReadFrom(message)
			require.NoError(t, err, "waiting for %s", state)
		}
	}

	cmd := miniRedis(t, "serve", "--port", "0", "--supervised", "systemd", "--daemonize", "yes", "--pidfile", "pid")
	cmd.Env = append(os.Environ(), "NOTIFY_SOCKET="+systemd.LocalAddr().String())
	p := testkit.StartProcess(t, cmd)
	await("READY=1")
	assert.Equal(t, strconv.Itoa(cmd.Process.Pid), testkit.Dial(t, p.Addr()).Info("process_id"), "it stays in the foreground")
	stop(t, p)
	await("STOPPING=1")
}

func TestSimpleUnitKeepsTheServerInTheForeground(t *testing.T) {
	// systemd names the process that it has started, as this shell does.
	script := `SYSTEMD_EXEC_PID=$$ PIDFILE= exec "$0" serve --port 0 --daemonize yes --pidfile pid`
	cmd := exec.Command("sh", "-c", script, miniRedis(t).Path)
	p := testkit.StartProcess(t, cmd)
	c := testkit.Dial(t, p.Addr())
	assert.Equal(t, strconv.Itoa(cmd.Process.Pid), c.Info("process_id"))
	c.Send("SHUTDOWN\r\n")
	assert.Zero(t, p.Wait())
}
