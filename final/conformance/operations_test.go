package conformance

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/disk"
	"miniredis/final/internal/server"
	"miniredis/final/internal/testkit"
)

func TestSlowLogAndLatency(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		play(t, n.Client, "CLIENT SETNAME me\nCONFIG SET slowlog-log-slower-than 0 slowlog-max-len 2")
		n.Pipeline([][]string{{"GET", "a"}, {"GET", "b"}, append([]string{"MGET", strings.Repeat("k", 130)}, strings.Fields(strings.Repeat("k ", 40))...)})
		entries := n.Do("SLOWLOG", "GET").Items
		require.Len(t, entries, 2)
		assert.Equal(t, `["GET" "b"]`, testkit.Show(entries[1].Items[3]))
		assert.Regexp(t, `^\["MGET" "k{128}\.\.\. \(2 more bytes\)"( "k"){29} "\.\.\. \(11 more arguments\)"\]$`, testkit.Show(entries[0].Items[3]))
		assert.Equal(t, []string{n.Conn.LocalAddr().String(), "me"}, []string{entries[0].Items[4].Text, entries[0].Items[5].Text})

		play(t, n.Client, "CONFIG SET slowlog-log-slower-than -1 latency-monitor-threshold 20\nSLOWLOG RESET\nDEBUG SLEEP 0.03\nSLOWLOG LEN => :0")
		assert.GreaterOrEqual(t, n.Do("LATENCY", "HISTORY", "command").Items[0].Items[1].Int, int64(29))
		assert.Contains(t, testkit.Show(n.Do("LATENCY", "LATEST")), `"command"`)
		n.Expect("LATENCY RESET command nonsense", ":1")
	}, "--enable-debug-command", "yes")
}

func TestMonitorShowsCommandsAsTheyRun(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		monitor := n.dial()
		monitor.Expect("MONITOR", "+OK")
		play(t, n.Client, `
			SELECT 2
			CONFIG GET save
			MULTI
			SET k "a\r\n\xff\""
			EXEC
			EVAL "redis.call('get', 'k')" 0`)
		var lines []string
		for range 6 {
			_, line, _ := strings.Cut(monitor.Receive().Text, " ")
			lines = append(lines, strings.Replace(line, n.Conn.LocalAddr().String(), "me", 1))
		}
		assert.Equal(t, []string{
			`[2 me] "MULTI"`, `[2 me] "SET" "k" "a\r\n\xff\""`, `[2 me] "EXEC"`, `[2 me] "EVAL" "redis.call('get', 'k')" "0"`, `[2 lua] "get" "k"`,
		}, lines[1:])
	})
}

func TestIdleClientsAreClosedAndWaitingOnesAreNot(t *testing.T) {
	clock := &testkit.Clock{}
	n := startWithClock(t, clock, "--timeout", "10")
	blocked, subscriber := n.block("BLPOP list 0"), n.dial()
	subscriber.Do("SUBSCRIBE", "news")
	closed := make(chan struct{})
	go func() {
		_, _ = n.Conn.Read(make([]byte, 1))
		close(closed)
	}()
	testkit.Eventually(t, "the idle client is closed", func() bool {
		clock.Advance(time.Second)
		select {
		case <-closed:
			return true
		default:
			return false
		}
	})
	play(t, n.dial(), "PUBLISH news x => :1\nRPUSH list x")
	expectNext(t, blocked, `["list" "x"]`)
}

func configFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "redis.conf")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestRewrittenConfigFileGivesTheSameOptions(t *testing.T) {
	included := configFile(t, "save 5 5\n")
	path := configFile(t, "# why\r\ninclude "+included+"\r\ntimeout=5 # seconds\r\nmaxmemory 1gb\r\nreplica.enabled=true\r\nreplica.master_host=127.0.0.1\r\n"+
		"replica.master_port="+testkit.Port(startOurs(t).addr))
	n := startOurs(t, "--config", path)
	play(t, n.Client, `
		REPLICAOF NO ONE
		CONFIG SET timeout 6 save "100 1" masterauth "a \"b\" #c\\ \xe2\x80\x9c\n&nbsp;" notify-keyspace-events AnK
		CONFIG REWRITE => +OK`)
	first, err := os.ReadFile(path)
	require.NoError(t, err)
	n.Expect("CONFIG REWRITE", "+OK")
	second, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, string(first), string(second))
	assert.Regexp(t, "^# why\ninclude .*\nmaxmemory 1gb\n", string(first))

	options := func(n *node) string {
		return testkit.Show(n.Do("CONFIG", "GET", "timeout", "save", "masterauth", "notify-*", "maxmemory", "replicaof"))
	}
	assert.Equal(t, options(n), options(startOurs(t, "--config", path)))
	startOurs(t).Expect("CONFIG REWRITE", "-ERR The server is running without a config file")
}

func TestFileForRedisStartsTheServerUnlessSafetyIsAtStake(t *testing.T) {
	log := filepath.Join(t.TempDir(), "log")
	n := startOurs(t, "--logfile", log, "--config", configFile(t, `
		bind 127.0.0.1 -::1
		daemonize yes
		pidfile server.pid
		hz 10
		oom-score-adj-values 0 200 800
		client-output-buffer-limit pubsub 32mb 8mb 60`))
	n.Expect("CONFIG GET save", `["save" "3600 1 300 100 60 10000"]`)
	assert.FileExists(t, filepath.Join(n.dir, "server.pid"))
	logged, err := os.ReadFile(log)
	require.NoError(t, err)
	assert.Equal(t, 1, strings.Count(string(logged), "WARN"))
	assert.Contains(t, string(logged), "do not apply here: daemonize, hz, oom-score-adj-values\"")

	for line, cause := range map[string]string{
		"tls-port 6380":   "tls-cert-file",
		"loadmodule x.so": "modules",
	} {
		_, err := server.Open([]string{configFile(t, line), "--port", "0"}, server.SystemEnv())
		assert.ErrorContains(t, err, cause)
	}
}

func TestLogIsSwitchedOnAndOffWhileServing(t *testing.T) {
	n, drawer := startOurs(t), newDrawer(t, everyFamily(), true)
	write := func() { n.run(drawer.draw(50)) }
	for round := range testkit.Rounds(6, 100) {
		write()
		for range round % 3 { // a switch that is taken back at once must leave nothing behind
			n.Pipeline([][]string{{"CONFIG", "SET", "appendonly", "yes"}, {"INCR", "n"}, {"CONFIG", "SET", "appendonly", "no"}})
			write()
		}
		n.Expect("CONFIG SET appendonly yes appendfsync "+[]string{"always", "everysec"}[round%2], "+OK")
		write()
		play(t, n.Client, "INCR n\nCONFIG SET appendfsync always\nWAITAOF 1 0 0 => [:1 :0]")
		n.AwaitInfo("aof_rewrite_in_progress", "0")
		restarted := n.restartCopy(startOursIn, "--appendonly", "yes")
		require.Equal(t, n.contents(true), restarted.contents(true))
		restarted.stop()
		n.Expect("CONFIG SET appendonly no", "+OK")
	}
}

func TestWaitAOFCountsOnlyWhatIsSynced(t *testing.T) {
	always := []string{"--appendonly", "yes", "--appendfsync", "always"}
	for name, pair := range map[string][2]starter{"to Redis": {startRedisIn, startOursIn}, "from Redis": {startOursIn, startRedisIn}, "ours": {startOursIn, startOursIn}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			primary := pair[0](t, t.TempDir(), always...)
			primary.follow(pair[1], always...)
			primary.follow(pair[1], "--appendonly", "yes", "--appendfsync", "no")
			play(t, primary.Client, "SET k v\nWAITAOF 1 1 0 => [:1 :1]\nWAITAOF 0 2 100 => [:1 :1]")
		})
	}
	play(t, startOurs(t, "--appendonly", "yes", "--appendfsync", "no").Client, "SET k v\nWAITAOF 1 0 1 => [:0 :0]")
	play(t, startOurs(t, "--appendonly", "yes", "--aof.sync_interval_ms", "10").Client, "SET k v\nWAITAOF 1 0 0 => [:1 :0]")
}

func TestDisklessSyncNeedsNoFileAndMissesNoWrite(t *testing.T) {
	for name, start := range map[string]starter{"ours": startOursIn, "Redis": startRedisIn} {
		t.Run(name, func(t *testing.T) {
			primary := startOurs(t, "--repl-diskless-sync", "yes", "--save", "")
			primary.each(2000, "SET", "k", strings.Repeat("v", 2000))
			require.NoError(t, os.Remove(primary.dir))
			replica := start(t, t.TempDir(), "--replicaof", "127.0.0.1", testkit.Port(primary.addr))
			testkit.Eventually(t, "the replica is up", func() bool {
				primary.Do("INCR", "n")
				return replica.Info("master_link_status") == "up"
			})
			replica.catchUpWith(primary)
			replica.Expect("DBSIZE", ":2001")
			replica.Expect("GET n", testkit.Show(primary.Do("GET", "n")))
			assert.EqualValues(t, 1, primary.InfoInt("sync_full"))
		})
	}
}

func TestWritesNeedEnoughReplicasAndReadsAFreshOne(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		n.Expect("SET k v", "-NOREPLICAS Not enough good replicas to write.")
		replica := n.follow(startOursIn, "--replica-serve-stale-data", "no", "--replica-priority", "7")
		n.AwaitInfo("min_slaves_good_slaves", "1")
		n.Expect("SET k v", "+OK")
		assert.EqualValues(t, 7, replica.InfoInt("slave_priority"))
		n.stop()
		replica.AwaitInfo("master_link_status", "down")
		replica.Expect("GET k", "-MASTERDOWN Link with MASTER is down and replica-serve-stale-data is set to 'no'.")
		replica.Expect(`EVAL "#!lua flags=no-writes,allow-stale\nreturn 1" 0`, ":1")
		assert.Contains(t, replica.Do("EVAL", "#!lua flags=no-writes\nreturn 1", "0").Text, "MASTERDOWN")
	}, "--min-replicas-to-write", "1")
}

// slowReads lets a test act in the middle of a load.
type slowReads struct {
	disk.FS
	resume *atomic.Bool
}

type slowFile struct {
	disk.File
	resume *atomic.Bool
}

func (s slowReads) Open(path string) (disk.File, error) {
	file, err := s.FS.Open(path)
	return slowFile{file, s.resume}, err
}

// ReadAt trickles once the load is far enough on to answer clients.
func (f slowFile) ReadAt(p []byte, offset int64) (int, error) {
	if offset > 5<<20 && !f.resume.Load() {
		time.Sleep(time.Millisecond)
		p = p[:1]
	}
	return f.File.ReadAt(p, offset)
}

func TestClientsAreToldThatTheDataIsLoading(t *testing.T) {
	first := startOurs(t)
	first.each(100, "SET", "k", strings.Repeat("v", 100_000))
	first.Expect("SAVE", "+OK")
	first.stop()

	addr := testkit.FreeAddr(t)
	var resume atomic.Bool
	env, done := server.SystemEnv(), make(chan error)
	env.Output = testkit.NewLog(t)
	env.FS = slowReads{FS: env.FS, resume: &resume}
	go func() {
		s, err := server.Open([]string{"--port", testkit.Port(addr), "--dir", first.dir, "--maxmemory", "1mb", "--maxmemory-policy", "allkeys-lru"}, env)
		if err == nil {
			err = s.Run()
		}
		done <- err
	}()
	testkit.Eventually(t, "the server listens", func() bool {
		conn, err := net.Dial("tcp", addr)
		return err == nil && conn.Close() == nil
	})
	c := testkit.Dial(t, addr)
	assert.Equal(t, "1", c.Info("loading"))
	assert.Greater(t, c.InfoInt("loading_total_bytes"), int64(100*100_000))
	assert.Positive(t, c.InfoInt("loading_loaded_bytes"))
	for _, line := range []string{"PING", "GET k1", "SET k v", "SHUTDOWN SAVE"} {
		c.Expect(line, "-LOADING Redis is loading the dataset in memory")
	}
	assert.Zero(t, c.InfoInt("evicted_keys"))
	resume.Store(true)
	c.AwaitInfo("loading", "0")
	testkit.Eventually(t, "the data fits", func() bool { return c.InfoInt("used_memory") <= 1<<20 })
	assert.EqualValues(t, 100, c.InfoInt("evicted_keys")+c.Do("DBSIZE").Int)
	c.Send("SHUTDOWN\r\n")
	require.NoError(t, <-done)
}
