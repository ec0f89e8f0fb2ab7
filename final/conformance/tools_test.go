package conformance

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

// toolArgs points one of Redis's own programs at n.
func (n *node) toolArgs(args ...string) []string {
	return append([]string{"-h", "127.0.0.1", "-p", testkit.Port(n.addr)}, args...)
}

func (n *node) redisCLI(args ...string) string {
	n.t.Helper()
	return testkit.RunRedisProgram(n.t, "redis-cli", "", n.toolArgs(args...)...)
}

// fillForTools makes 106 keys, of which those named "big" are each type's largest.
func fillForTools(t *testing.T, n *node) {
	for i := range 100 {
		n.Do("SET", "small:"+strconv.Itoa(i), "x")
	}
	n.Do("SET", "big:string", strings.Repeat("x", 5000))
	play(t, n.Client, `
		RPUSH big:list a b c
		SADD big:set a b
		HSET big:hash a 1 b 2 c 3 d 4
		ZADD big:zset 1 a
		XADD big:stream 1-1 a 1`)
}

func TestRedisBenchmarkFinishes(t *testing.T) {
	n := startOurs(t)
	output := testkit.RunRedisProgram(t, "redis-benchmark", "", n.toolArgs("-n", "200", "-q")...)
	assert.NotContains(t, output, "WARNING")
	for _, name := range strings.Fields("PING_INLINE SET GET INCR LPUSH RPOP SADD HSET SPOP ZADD ZPOPMIN LRANGE_600 MSET") {
		assert.Regexp(t, name+`[^\r\n]*: \S+ requests per second`, output)
	}
}

func TestRedisCLIScans(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		fillForTools(t, n)
		assert.Len(t, strings.Fields(n.redisCLI("--scan")), 106)
		assert.ElementsMatch(t, []string{"big:set", "big:zset"}, strings.Fields(n.redisCLI("--scan", "--pattern", "*set")))
	})
}

func TestRedisCLIFindsBigKeys(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		fillForTools(t, n)
		output := n.redisCLI("--bigkeys")
		assert.Contains(t, output, "Sampled 106 keys")
		for kind, size := range map[string]string{
			"string": "5000 bytes", "list": "3 items", "set": "2 members", "hash": "4 fields", "zset": "1 members", "stream": "1 entries",
		} {
			assert.Regexp(t, `Biggest +`+kind+` found \S*big:`+kind+`\S* has `+size, output)
		}
	})
}

func TestRedisCLIFindsKeysByMemory(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		fillForTools(t, n)
		output := n.redisCLI("--memkeys")
		assert.Regexp(t, `Biggest string found \S*big:string\S* has [5-9]\d{3} bytes`, output)
		for _, kind := range strings.Fields("list set hash zset stream") {
			assert.Regexp(t, `Biggest +`+kind+` found \S*big:`+kind+`\S* has [1-9]\d* bytes`, output)
		}
	})
}

func TestRedisCLIFindsHotKeys(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		fillForTools(t, n)
		for range 50 {
			n.Do("GET", "small:42")
		}
		_, summary, _ := strings.Cut(n.redisCLI("--hotkeys"), "summary")
		assert.Regexp(t, `Sampled 106 keys.*\nhot key found with counter: \d+\s+keyname: "?small:42\b`, summary)
	}, "--maxmemory-policy", "allkeys-lfu", "--lfu-log-factor", "0")
}

func TestRedisCLIShowsStatistics(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		fillForTools(t, n)
		n.block("BLPOP nothing 0")
		// The mode never ends, and into a pipe it prints only a full buffer.
		cmd := exec.Command(testkit.RedisProgram(t, "redis-cli"), n.toolArgs("--stat", "-i", "0.001")...)
		rows := testkit.NewLog(t)
		cmd.Stdout = rows
		testkit.StartProcess(t, cmd)
		// The columns: keys, memory, clients, blocked, requests, connections.
		row := regexp.MustCompile(`(?m)^106 +[\d.]+[KM] +3 +1 +\d+ \(\+[1-9]\) +3 `)
		testkit.Eventually(t, "a row has the right figures", func() bool { return row.MatchString(rows.String()) })
	})
}

func TestRedisCLIFetchesASnapshot(t *testing.T) {
	n, dir := startOurs(t), t.TempDir()
	fillForTools(t, n)
	require.Contains(t, n.redisCLI("--rdb", filepath.Join(dir, "dump.rdb")), "Transfer finished with success")
	for _, start := range []starter{startOursIn, startRedisIn} {
		restored := start(t, dir)
		restored.Expect("DBSIZE", ":106")
		restored.Expect("XLEN big:stream", ":1")
		restored.stop()
	}
	n.AwaitInfo("connected_slaves", "0")
}

func TestRedisCLISpeaksRESP3(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		output := testkit.RunRedisProgram(t, "redis-cli", "HSET h f v\nHGETALL h\nSADD s m\nSMEMBERS s\nZINCRBY z 1.5 m\nGET none\n",
			n.toolArgs("-3", "--no-raw")...)
		assert.Equal(t, "(integer) 1\n1# \"f\" => \"v\"\n(integer) 1\n1~ \"m\"\n(double) 1.5\n(nil)\n",
			regexp.MustCompile(`(?m)^\([\d.]+s\)\n`).ReplaceAllString(output, ""), "apart from the times of slow replies")
	})
}

// redis_exporter asks for this at each scrape.
func TestLatencyHistogram(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		n.Send(strings.Repeat("SET k v\r\n", 100))
		for range 100 {
			n.Receive()
		}
		waiter := n.block("BLPOP list 0")
		play(t, n.Client, "RPUSH list a\nDEBUG SLEEP 0.02\nCLIENT ID\nLATENCY HISTOGRAM get nonsense => []")
		waiter.Receive()
		for name, want := range map[string]struct {
			fullName        string
			calls, leastEnd int64
		}{"SET": {"set", 100, 1}, "blpop": {"blpop", 1, 1}, "debug": {"debug", 1, 20_000}, "client": {"client|id", 1, 1}} {
			reply := n.Do("LATENCY", "HISTOGRAM", name).Items
			require.Len(t, reply, 2, name)
			assert.Contains(t, []string{want.fullName, want.fullName + "|sleep"}, reply[0].Text)
			assert.Regexp(t, `^\["calls" :`+strconv.FormatInt(want.calls, 10)+` "histogram_usec" \[`, testkit.Show(reply[1]))
			buckets := reply[1].Items[3].Items
			assert.GreaterOrEqual(t, buckets[0].Int, want.leastEnd, name)
			assert.Equal(t, want.calls, buckets[len(buckets)-1].Int, "the counts add up")
		}
		assert.Contains(t, testkit.Show(n.Do("LATENCY", "HISTOGRAM")), `"rpush"`)
		play(t, n.Client, "CONFIG RESETSTAT\nLATENCY HISTOGRAM set => []")
	}, "--enable-debug-command", "yes")
}
