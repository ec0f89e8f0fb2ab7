package conformance

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

var hyperLogLogFamily = family{
	name: "hyperloglogs",
	templates: []string{
		"pfadd <sketch> [<member>|<value>]", "pfadd <sketch> <member> <member> <life> <life> <life>",
		"pfcount <sketch> ; get <1>", "pfcount <sketch> [<sketch>]", "pfmerge <sketch> [<sketch>] ; get <1>", "del <sketch>",
		"pexpireat <sketch> <milli>", "del p4 ; set|rpush p4 text",
	},
	// No other family edits these keys. Redis half changes a damaged sketch before it refuses it, and we do not.
	values: map[string][2][]string{"<sketch>": {{"p1", "p2", "p3"}, {"p4", "p5"}}},
	tight:  []string{"--hll-sparse-max-bytes", "40"},
	loose:  []string{"--hll-sparse-max-bytes", "0"},
}

func TestHyperLogLogs(t *testing.T) {
	playScripts(t, map[string]string{
		"counting": `
			PFADD a => :1
			PFADD a => :0
			PFADD a x y z => :1
			PFADD a y => :0
			PFADD b z w => :1
			PFCOUNT a => :3
			PFCOUNT a b missing => :4
			PFMERGE b a => +OK
			PFCOUNT b => :4`,
		"the bytes": `
			PFADD k a
			GET k => "HYLL\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x80q\xa6\x84NW"
			PFCOUNT k => :1
			GET k => "HYLL\x01\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00q\xa6\x84NW"`,
		"other strings": `
			SET k text
			PFADD k a => -WRONGTYPE Key is not a valid HyperLogLog string value.
			SET k "HYLL\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x80too short"
			PFCOUNT k => -WRONGTYPE Key is not a valid HyperLogLog string value.
			SET k "HYLL\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x80\x05"
			PFADD k a => -INVALIDOBJ Corrupted HLL object detected
			PFCOUNT k => -INVALIDOBJ Corrupted HLL object detected
			PFMERGE other k => -INVALIDOBJ Corrupted HLL object detected
			EXISTS other => :0`,
	})
}

// TestSketchesHaveRedisBytesAsTheyFill goes where random sequences do not: to
// runs that join, and through the change to the dense form.
func TestSketchesHaveRedisBytesAsTheyFill(t *testing.T) {
	for _, maxSparse := range []string{"3000", "100000"} {
		theirs, ours := startRedis(t, "--hll-sparse-max-bytes", maxSparse), startOurs(t, "--hll-sparse-max-bytes", maxSparse)
		random := testkit.Rand(t)
		var episodes []episode
		for round := range 40 {
			add := []string{"PFADD", []string{"a", "b"}[round%2]}
			for range 10 * round {
				add = append(add, fmt.Sprint(strings.Repeat("x", random.IntN(20)), random.Uint32()))
			}
			episodes = append(episodes, episode{add, {"PFCOUNT", add[1]}, {"GET", add[1]}, {"PFCOUNT", "a", "b"}})
		}
		episodes = append(episodes, episode{{"PFMERGE", "b", "a"}, {"PFMERGE", "c", "a"}})
		require.Empty(t, compare(ours, theirs, "2", episodes))
	}
}

func TestReplicaCachesACountOnlyWhenItsPrimaryDoes(t *testing.T) {
	primary := startOurs(t)
	primary.Expect("PFADD k a b", ":1")
	replica := primary.follow(startOursIn)
	replica.Expect("PFCOUNT k", ":2")
	stale := primary.contents(true)
	require.Equal(t, stale, replica.contents(true))

	primary.Expect("PFCOUNT k", ":2")
	replica.catchUpWith(primary)
	require.NotEqual(t, stale, replica.contents(true))
	require.Equal(t, primary.contents(true), replica.contents(true))
}
