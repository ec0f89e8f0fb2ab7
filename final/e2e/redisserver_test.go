package e2e

import (
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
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

	cmd := miniRedis(t, "serve", "--port", "0", "--supervised", "systemd", "--daemonize", "yes")
	cmd.Env = append(os.Environ(), "NOTIFY_SOCKET="+systemd.LocalAddr().String())
	p := testkit.StartProcess(t, cmd)
	await("READY=1")
	assert.Equal(t, strconv.Itoa(cmd.Process.Pid), testkit.Dial(t, p.Addr()).Info("process_id"), "it stays in the foreground")
	assert.Contains(t, p.Log.String(), "do not apply here: daemonize")
	stop(t, p)
	await("STOPPING=1")
}
