package conformance

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/server"
	"miniredis/final/internal/testkit"
)

// waitInLua is Lua that does nothing for ARGV[1] milliseconds.
const waitInLua = "local function now() local t = redis.call('time') return t[1] * 1000 + t[2] / 1000 end " +
	"local start = now() while now() - start < tonumber(ARGV[1]) do end "

// spawnIn starts ours as a process, which a test can send signals to.
func spawnIn(t *testing.T, dir string, args ...string) (*node, *testkit.Process) {
	process := testkit.Spawn(t, append([]string{"--port", "0", "--dir", dir, "--save", "3600 1"}, args...)...)
	addr := process.Addr()
	return &node{Client: testkit.Dial(t, addr), t: t, addr: addr, dir: dir, log: process.Log}, process
}

func (n *node) awaitLog(text string) {
	n.t.Helper()
	testkit.Eventually(n.t, "the log says "+text, func() bool { return strings.Contains(n.log.String(), text) })
}

func TestTimeMovesOnceAScriptIsBusy(t *testing.T) {
	t.Parallel()
	t.Run("ours", func(t *testing.T) {
		n, _ := spawnIn(t, t.TempDir())
		testTimeInScripts(n)
	})
	t.Run("Redis", func(t *testing.T) { testTimeInScripts(startRedis(t)) })
}

func testTimeInScripts(n *node) {
	const standsStill = `EVAL "local before = redis.call('time') for i = 1, 300000 do end return before[2] == redis.call('time')[2]" 0`
	n.Expect("CONFIG SET busy-reply-threshold 1", "+OK")
	// Deadlines still go by the instant at which the script began.
	n.Expect(`EVAL "redis.call('set', 'k', 'v', 'px', 20) `+waitInLua+`return redis.call('get', 'k')" 0 100`, `"v"`)
	n.Expect("CONFIG SET busy-reply-threshold 60000", "+OK")
	n.Expect(standsStill, ":1")
}

func TestASignalEndsAScriptThatHasNotWritten(t *testing.T) {
	t.Parallel()
	const spin = "redis.log(redis.LOG_WARNING, 'spinning') while true do end"
	for name, c := range map[string]struct{ threshold, request string }{
		"a busy script":          {"1", `EVAL "` + spin + `" 0`},
		"one that is never busy": {"0", `EVAL "` + spin + `" 0`},
		"a write without effect": {"1", `EVAL "redis.call('del', 'missing') ` + spin + `" 0`},
		"a function":             {"1", "FCALL spin 0"},
		"several in a pipeline":  {"1", strings.Repeat(`EVAL "`+spin+`" 0`+"\r\n", 100)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n, process := spawnIn(t, t.TempDir(), "--busy-reply-threshold", c.threshold)
			n.Expect("SET k v", "+OK")
			n.Expect(`FUNCTION LOAD "#!lua name=l\nredis.register_function('spin', function() `+spin+` end)"`, `"l"`)
			n.Send(c.request + "\r\n")
			n.awaitLog("spinning")
			process.Signal(syscall.SIGTERM)
			assert.Contains(t, n.Receive().Text, "ERR Script killed, since the server is shutting down")
			require.Zero(t, process.Wait())
			startOursIn(t, n.dir).Expect("GET k", `"v"`)
		})
	}
}

func TestASignalNeverSavesHalfAScript(t *testing.T) {
	t.Parallel()
	const spin = "redis.log(redis.LOG_WARNING, 'spinning') while true do end"
	for name, request := range map[string]string{
		"a script":      `EVAL "redis.call('set', 'k', 'half') ` + spin + `" 0`,
		"a function":    "FCALL half 0",
		"a transaction": "MULTI\r\nSET k half\r\n" + `EVAL "` + spin + `" 0` + "\r\nEXEC",
	} {
		interrupt := func(t *testing.T, args ...string) (*node, *testkit.Process) {
			n, process := spawnIn(t, t.TempDir(), append(args, "--busy-reply-threshold", "0")...)
			n.Expect(`FUNCTION LOAD "#!lua name=l\nredis.register_function('half', function() redis.call('set', 'k', 'half') `+spin+` end)"`, `"l"`)
			n.Expect("SET k old", "+OK")
			n.Send(request + "\r\n")
			n.awaitLog("spinning")
			process.Signal(syscall.SIGTERM)
			return n, process
		}
		t.Run(name+", with the log", func(t *testing.T) {
			t.Parallel()
			n, process := interrupt(t, "--appendonly", "yes")
			require.Zero(t, process.Wait())
			n.ExpectClosed()
			assert.NoFileExists(t, filepath.Join(n.dir, "dump.rdb"))
			startOursIn(t, n.dir, "--appendonly", "yes").Expect("GET k", `"old"`)
		})
		t.Run(name+", with no files", func(t *testing.T) {
			t.Parallel()
			n, process := interrupt(t, "--save", "")
			require.Zero(t, process.Wait())
			files, err := os.ReadDir(n.dir)
			require.NoError(t, err)
			assert.Empty(t, files)
		})
		t.Run(name+", with only snapshots", func(t *testing.T) {
			t.Parallel()
			n, process := interrupt(t)
			n.awaitLog("not stopping until the script ends")
			other := n.dial()
			assert.Contains(t, other.Do("GET", "k").Text, "BUSY")
			other.Send("SHUTDOWN NOSAVE\r\n")
			require.Zero(t, process.Wait())
			assert.NoFileExists(t, filepath.Join(n.dir, "dump.rdb"))
		})
	}
}

func TestASignalWaitsForAScriptThatHasWrittenAndSavesAllOfIt(t *testing.T) {
	t.Parallel()
	n, process := spawnIn(t, t.TempDir(), "--busy-reply-threshold", "1")
	n.Expect("SET a 1", "+OK")
	runner := n.runAway(`EVAL "redis.call('set', 'b', 2) ` + waitInLua + `return redis.call('set', 'c', 3)" 0 2000`)
	process.Signal(syscall.SIGTERM)
	assert.Equal(t, "OK", runner.Receive().Text)
	require.Zero(t, process.Wait())
	startOursIn(t, n.dir).Expect("MGET a b c", `["1" "2" "3"]`)
}

func TestReplicasStayThroughAScriptLongerThanTheirTimeout(t *testing.T) {
	t.Parallel()
	for _, log := range []string{"no", "yes"} {
		t.Run("appendonly "+log, func(t *testing.T) {
			t.Parallel()
			timing := []string{"--repl-timeout", "3", "--repl-ping-replica-period", "1"}
			n, _ := spawnIn(t, t.TempDir(), append(timing, "--busy-reply-threshold", "1", "--appendonly", log, "--min-replicas-max-lag", "2")...)
			replica := n.follow(startOursIn, timing...)
			n.Expect("CONFIG SET min-replicas-to-write 1", "+OK")
			n.Send("SET a 1\r\n" + `EVAL "redis.call('set', 'b', 2) ` + waitInLua + `return redis.call('set', 'c', 3)" 0 4500` + "\r\nWAIT 1 0\r\n")
			for _, want := range []string{"+OK", "+OK", ":1"} {
				require.Equal(t, want, testkit.Show(n.Receive()))
			}
			replica.Expect("MGET a b c", `["1" "2" "3"]`)
			assert.Zero(t, n.InfoInt("sync_partial_ok"), "the link has been made anew")
		})
	}
}

func TestAReplicaGetsItsStreamDuringTheLastSave(t *testing.T) {
	t.Parallel()
	env, disk := server.SystemEnv(), &testkit.Disk{}
	env.FS = disk
	n := startWithEnv(t, env, t.TempDir(), "--save", "3600 1")
	replica := n.dial() // which reads nothing for now
	replica.Send("PSYNC ? -1\r\n")
	testkit.Eventually(t, "the replica is online", func() bool { return strings.Contains(n.Info("slave0"), "state=online") })
	const size = 32 << 20 // more than the sockets hold
	require.Equal(t, "OK", n.Do("SET", "k", strings.Repeat("v", size)).Text)

	defer disk.Stall("sync dump.rdb*")()
	n.Send("SHUTDOWN\r\n")
	testkit.Eventually(t, "the save waits for the disk", func() bool { return len(disk.History("sync dump.rdb*")) > 0 })
	require.NoError(t, replica.Conn.SetDeadline(time.Now().Add(testkit.Patience)))
	_, err := io.CopyN(io.Discard, replica.Conn, size)
	require.NoError(t, err)
}
