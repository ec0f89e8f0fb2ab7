package conformance

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// usage is one of the two ways to say how much a key is wanted.
type usage struct {
	policy, word string           // the word is that of RESTORE and of OBJECT
	values       map[string]int64 // by key
	drift        int64            // how far a value may rise while a test runs
}

var usages = []usage{
	{"allkeys-lru", "IDLETIME", map[string]int64{"short": 0, "long": 5000, "hash": 70_000, "list": 3_000_000}, 600},
	{"volatile-lfu", "FREQ", map[string]int64{"short": 0, "long": 255, "hash": 17, "list": 100}, 0},
}

func (u usage) args(more ...string) []string {
	return append([]string{"--maxmemory-policy", u.policy, "--lfu-decay-time", "0"}, more...)
}

// fill makes small and large keys, which a snapshot treats differently.
func (u usage) fill(n *node) {
	long := strings.Repeat("x", 100_000)
	n.Pipeline([][]string{{"SET", "short", "v"}, {"SET", "long", long}, {"HSET", "hash", "f", "v"}, {"RPUSH", "list", long, long}})
	for name, value := range u.values {
		reply := n.Do("RESTORE", name, "100000000", n.Do("DUMP", name).Text, "REPLACE", u.word, strconv.FormatInt(value, 10))
		require.Equal(n.t, "OK", reply.Text)
	}
}

func (u usage) check(n *node, where string) {
	n.t.Helper()
	for name, want := range u.values {
		got := n.Do("OBJECT", u.word, name).Int
		// Each clock rounds to a second of its own.
		least := want - min(u.drift, 2)
		require.True(n.t, least <= got && got <= want+u.drift, "%s of %s %s is %d, and was %d", u.word, name, where, got, want)
	}
}

func TestIdleTimesAndFrequenciesSurviveEveryCopy(t *testing.T) {
	pairs := map[string][2]starter{
		"ours to ours": {startOursIn, startOursIn}, "ours to Redis": {startOursIn, startRedisIn}, "Redis to ours": {startRedisIn, startOursIn},
	}
	for name, pair := range pairs {
		for _, u := range usages {
			t.Run(name+" "+u.policy, func(t *testing.T) {
				t.Parallel()
				writer, reader := pair[0], pair[1]
				logged := u.args("--appendonly", "yes")
				n := writer(t, t.TempDir(), slices.Concat(logged, []string{"--repl-diskless-sync-delay", "0"})...)
				u.fill(n)
				u.check(n, "after RESTORE")
				u.check(n.restartCopy(reader, logged...), "from the log's RESTORE")
				n.rewriteLog()
				u.check(n.restartCopy(reader, logged...), "from the log's base")
				u.check(n.follow(reader, u.args()...), "after a full sync")

				n = writer(t, t.TempDir(), u.args()...)
				u.fill(n)
				n.Expect("SAVE", "+OK")
				u.check(n.restartCopy(reader, u.args()...), "from a snapshot")
			})
		}
	}
}

// Only the measure that the policy goes by is kept. The other would be read as nonsense.
func TestUsageOfTheOtherKindIsLeftOut(t *testing.T) {
	recency, frequency := usages[0], usages[1]
	onBoth(t, func(t *testing.T, n *node) {
		recency.fill(n)
		n.Expect("SAVE", "+OK")
		n.restartCopy(startOursIn, frequency.args()...).Expect("OBJECT FREQ list", ":5")
		require.Equal(t, "OK", n.Do("RESTORE", "new", "0", n.Do("DUMP", "short").Text, "FREQ", "200").Text)
		require.Less(t, n.Do("OBJECT", "IDLETIME", "new").Int, recency.drift)
	}, recency.args()...)
	onBoth(t, func(t *testing.T, n *node) {
		frequency.fill(n)
		n.Expect("SAVE", "+OK")
		require.Less(t, n.restartCopy(startOursIn, recency.args()...).Do("OBJECT", "IDLETIME", "list").Int, recency.drift)
		require.Equal(t, "OK", n.Do("RESTORE", "new", "0", n.Do("DUMP", "short").Text, "IDLETIME", "5000").Text)
		n.Expect("OBJECT FREQ new", ":5")
	}, frequency.args()...)
}
