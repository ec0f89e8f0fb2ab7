package conformance

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

// The server has a process of its own, since only then does it look at Go's heap.
func TestLoweredLimitEvictsOnlyTheExcess(t *testing.T) {
	const keys = 100_000
	addr := testkit.Spawn(t, "--port", "0", "--save", "", "--maxmemory", "200mb", "--maxmemory-policy", "allkeys-lru").Addr()
	n := &node{Client: testkit.Dial(t, addr), t: t, addr: addr}
	n.each(keys, "SET", "key:", strings.Repeat("v", 100))
	used := n.InfoInt("used_memory")
	setLimit := func(limit int64) { n.Expect("CONFIG SET maxmemory "+strconv.FormatInt(limit, 10), "+OK") }
	letTicksPass := func() { n.Do("BLPOP", "nothing", "0.4") }

	// Garbage makes the process larger than the new limit, which is no reason for a key to go.
	n.Do("EVAL", "local all = {} for i = 1, 50 do all[i] = string.rep('x', 1000000) end", "0")
	setLimit(used * 13 / 10)
	letTicksPass()
	require.Zero(t, n.InfoInt("evicted_keys"))

	for _, limit := range []int64{used * 9 / 10, used / 2, used / 10} {
		setLimit(limit)
		testkit.Eventually(t, "the data fits", func() bool { return n.InfoInt("used_memory") <= limit })
		letTicksPass()
		// The index shrinks by a whole segment at a time.
		require.InDelta(t, limit, n.InfoInt("used_memory"), 64<<10)
	}
}
