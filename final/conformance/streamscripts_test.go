package conformance

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"miniredis/final/internal/server"
	"miniredis/final/internal/testkit"
)

const fiveEntries = `
	XADD x 1 f a
	XADD x 2 f b
	XADD x 3 f c
	XADD x 4 f d
	XADD x 5 f e`

func TestStreamScripts(t *testing.T) {
	playScripts(t, map[string]string{
		"IDs rise": `
			XADD x NOMKSTREAM * f v => nil
			XADD x 0-0 f v => -ERR The ID specified in XADD must be greater than 0-0
			XADD x 0-* f v => "0-1"
			XADD x 5-18446744073709551615 f v
			XADD x 5-* f v => -ERR The ID specified in XADD is equal or smaller than the target stream top item
			XSETID x 9000000000000-18446744073709551615 => +OK
			XADD x * f v => "9000000000001-0"
			XADD x 18446744073709551615-18446744073709551615 f v
			XADD x * f v => -ERR The stream has exhausted the last possible ID, unable to add more items
			XGROUP CREATE x g 18446744073709551615
			XREADGROUP GROUP g c STREAMS x >
			XAUTOCLAIM x g d 0 - JUSTID => ["0-0" ["18446744073709551615-18446744073709551615"] []]`,
		"ranges": fiveEntries + `
			XRANGE x (1 3 => [["2-0" ["f" "b"]] ["3-0" ["f" "c"]]]
			XDEL x 4 4 9 => :1
			XREVRANGE x (5-0 - COUNT 1 => [["3-0" ["f" "c"]]]
			XRANGE x - + COUNT 0 => nil-array
			XREAD COUNT 1 STREAMS missing x 0 3 => [["x" [["5-0" ["f" "e"]]]]]
			XREAD STREAMS x $ => nil-array
			HELLO 3
			XREAD STREAMS x 3 => %["x" [["5-0" ["f" "e"]]]]`,
		"no waiting inside a transaction or a script": `
			MULTI
			XREAD BLOCK 0 STREAMS x $
			EXEC => [nil-array]
			EVAL "return redis.pcall('xread','block',0,'streams','x',0)" 0 => -ERR xread command is not allowed with BLOCK option from scripts`,
		"trimming, with two entries to a node": fiveEntries + `
			XTRIM x MAXLEN ~ 4 => :0
			XTRIM x MAXLEN ~ 0 LIMIT 3 => :2
			XTRIM x MINID ~ 4 => :0
			XTRIM x MINID 4 => :1
			XADD x MAXLEN 0 6 f v => "6-0"
			XLEN x => :0
			TYPE x => +stream`,
		"deliver, claim, acknowledge": fiveEntries + `
			XGROUP CREATE x g 0 => +OK
			XREADGROUP GROUP g a COUNT 2 STREAMS x > => [["x" [["1-0" ["f" "a"]] ["2-0" ["f" "b"]]]]]
			XREADGROUP GROUP g b COUNT 1 NOACK STREAMS x > => [["x" [["3-0" ["f" "c"]]]]]
			XREADGROUP GROUP g b STREAMS x >
			XPENDING x g => [:4 "1-0" "5-0" [["a" "2"] ["b" "2"]]]
			XDEL x 1
			XREADGROUP GROUP g a STREAMS x 0 => [["x" [["1-0" nil-array] ["2-0" ["f" "b"]]]]]
			XCLAIM x g b 100000 2 => []
			XAUTOCLAIM x g b 0 - COUNT 2 JUSTID => ["4-0" ["2-0"] ["1-0"]]
			XACK x g 2 3 4 => :2
			XGROUP DELCONSUMER x g b => :1
			XPENDING x g => [:0 nil nil nil-array]`,
		"lag is unknown while a hole is ahead": fiveEntries + `
			XGROUP CREATE x g 0
			XREADGROUP GROUP g c COUNT 2 NOACK STREAMS x >
			XINFO GROUPS x => [["name" "g" "consumers" :1 "pending" :0 "last-delivered-id" "2-0" "entries-read" :2 "lag" :3]]
			XDEL x 4
			XINFO GROUPS x => [["name" "g" "consumers" :1 "pending" :0 "last-delivered-id" "2-0" "entries-read" :2 "lag" nil]]
			XREADGROUP GROUP g c NOACK STREAMS x >
			XINFO GROUPS x => [["name" "g" "consumers" :1 "pending" :0 "last-delivered-id" "5-0" "entries-read" :5 "lag" :0]]`,
	}, "--stream-node-max-entries", "2")
}

func TestBlockedStreamReaders(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		gets := func(c *testkit.Client, want string) {
			t.Helper()
			assert.Equal(t, want, testkit.Show(c.Receive()))
		}
		n.Expect("XREAD BLOCK 1 STREAMS x $", "nil-array")

		n.Expect("XGROUP CREATE x g $ MKSTREAM", "+OK")
		first, second := n.block("XREADGROUP GROUP g a BLOCK 0 STREAMS x >"), n.block("XREADGROUP GROUP g b BLOCK 0 STREAMS x >")
		plain, ahead := n.block("XREAD BLOCK 0 STREAMS y x $ $"), n.block("XREAD BLOCK 0 STREAMS x 5")
		n.Do("XADD", "x", "1", "f", "v")
		gets(first, `[["x" [["1-0" ["f" "v"]]]]]`)
		gets(plain, `[["x" [["1-0" ["f" "v"]]]]]`)
		n.Do("XADD", "x", "2", "f", "v")
		gets(second, `[["x" [["2-0" ["f" "v"]]]]]`)

		for _, loss := range []string{"XGROUP DESTROY x h", "DEL x", "FLUSHALL"} {
			n.Expect("XGROUP CREATE x h $ MKSTREAM", "+OK")
			orphan := n.block("XREADGROUP GROUP h c BLOCK 0 STREAMS x >")
			n.Do(testkit.Words(t, loss)...)
			gets(orphan, "-NOGROUP No such key 'x' or consumer group 'h' in XREADGROUP with GROUP option")
		}
		n.Do("XADD", "x", "6", "f", "v")
		gets(ahead, `[["x" [["6-0" ["f" "v"]]]]]`)
	})
}

func TestStreamTimesFollowTheClockAndSurviveARestart(t *testing.T) {
	clock, withLog := &testkit.Clock{}, []string{"--appendonly", "yes"}
	n := startWithClock(t, clock, withLog...)
	play(t, n.Client, fiveEntries+`
		XGROUP CREATE x g 0
		XREADGROUP GROUP g a COUNT 2 STREAMS x >`)
	clock.Advance(100 * time.Millisecond)
	play(t, n.Client, `
		XCLAIM x g b 101 1 JUSTID => []
		XCLAIM x g c 100 1 IDLE 30 => [["1-0" ["f" "a"]]]
		XPENDING x g IDLE 31 - + 9 => [["2-0" "a" :100 :1]]`)
	clock.Advance(5 * time.Millisecond)
	n.Expect("XINFO CONSUMERS x g", `[["name" "a" "pending" :1 "idle" :105 "inactive" :105] `+
		`["name" "b" "pending" :0 "idle" :5 "inactive" :-1] ["name" "c" "pending" :1 "idle" :5 "inactive" :5]]`)

	clock.Advance(time.Second)
	restart := func(t *testing.T, dir string, args ...string) *node {
		env := server.SystemEnv()
		env.Clock = clock
		return startWithEnv(t, env, dir, args...)
	}
	const pending = `[["1-0" "c" :1035 :2] ["2-0" "a" :1105 :1]]`
	n.restartCopy(restart, withLog...).Expect("XPENDING x g - + 9", pending)
	n.Expect("SAVE", "+OK")
	n.restartCopy(restart).Expect("XPENDING x g - + 9", pending)
}
