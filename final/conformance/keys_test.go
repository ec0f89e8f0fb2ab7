package conformance

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/rdb"
	"miniredis/final/internal/resp"
	"miniredis/final/internal/testkit"
)

func payload(body string) string { return string(rdb.AppendFooter([]byte(body))) }

var keyFamily = family{
	name: "keys",
	templates: []string{
		"select <database> ; set <string> <value> ; select 0", "swapdb <database> <database>",
		"expiretime <key>", "pexpiretime <key>", "unlink <key> [<key>]", "hmset <hash> <member> <value> [<member>,<value>]",
		"scan 0 count 1000 [match,<pattern>|type,string|type,hash]",
		"select 2 ; flushdb [async|sync] ; select 0", "flushall now",
		"rename|renamenx <key> <key>", "move <key> <database>", "copy <key> <key> [replace|db,<database>|db]",
		"memory usage <key> [samples,<index>|samples]", "touch <key> [<key>]", "randomkey", "dump <key>", "object refcount <key>", "object idletime <key>", "object freq <key>",
		"restore <key> 0|0|<life>000|-1|x <payload> [replace|replace|idletime,<index>|freq,<index>|freq,256]",
		"restore-asking <key> 0 <payload> [replace]", "migrate 127.0.0.1 0 missing 0 <integer> [copy|replace|auth|auth,x|keys,missing]",
		"restore <key> 1000000|5000000000000 <payload> absttl [replace]",
	},
	values: map[string][2][]string{
		"<database>": {{"0", "0", "1", "2"}, {"15", "16", "-1", "<integer>"}},
		"<payload>": {
			{payload("\x00\x02hi"), payload("\x00\xc0\x07"), payload("\x04\x01\x01f\x01v")},
			{"", "short", payload("\x00\x02hi")[1:], payload("\x00\x30hi"), payload("\x04\x00"), strings.Repeat("\x00", 12)},
		},
	},
	blur: map[string]blurrer{
		"expiretime": onlyTheSign, "pexpiretime": onlyTheSign, "memory": onlyTheSign, "scan": scannedInAnyOrder(1), "randomkey": onlyTheShape, "dump": onlyTheShape,
		"object": func(args []string, reply resp.Value) resp.Value {
			reply.Int = 0 // an idle time, or how often Redis shares a number
			return reply
		},
	},
}

func TestKeyCommands(t *testing.T) {
	playScripts(t, map[string]string{
		"a name takes its deadline along, and loses the old one": `
			SET a 1 PXAT 5000000000000
			SET b 2 PXAT 6000000000000
			RENAME a b => +OK
			PEXPIRETIME b => :5000000000000
			SET c 3
			RENAME c b => +OK
			TTL b => :-1
			RENAME b b => +OK
			RENAMENX b b => :0
			RENAME a b => -ERR no such key
			DBSIZE => :1`,
		"a copy is a value of its own": `
			HSET h f 1
			COPY h h2 => :1
			HSET h2 f 2
			HGET h f => "1"
			COPY h h2 => :0
			COPY h h2 REPLACE => :1
			COPY h h => -ERR source and destination objects are the same
			MOVE h 1 => :1
			COPY h2 h DB 1 => :0
			RANDOMKEY => "h2"`,
	})
}

func TestLongStringSurvivesBeingMovedAndCopied(t *testing.T) {
	n := startOurs(t)
	for _, size := range []int{200, 255, 256, 257, 100_000} {
		value := strings.Repeat("x", size)
		n.Pipeline([][]string{{"SET", "a", value}, {"RENAME", "a", "b"}, {"COPY", "b", "c", "REPLACE"}, {"APPEND", "b", "y"}, {"SET", "a", "z"}})
		require.Equal(t, value+"y", n.Do("GET", "b").Text)
		require.Equal(t, value, n.Do("GET", "c").Text)
	}
}

func TestPayloadsCrossToAndFromEveryPeer(t *testing.T) {
	for _, program := range peerPrograms(t) {
		ours, theirs := startOurs(t), startPeer(program)(t, t.TempDir())
		for _, pair := range [][2]*node{{ours, theirs}, {theirs, ours}} {
			from, to := pair[0], pair[1]
			from.Expect("FLUSHALL", "+OK")
			to.Expect("FLUSHALL", "+OK")
			from.run(peerDrawer(t).draw(1000))
			for database := range 16 {
				from.Do("SELECT", strconv.Itoa(database))
				to.Do("SELECT", strconv.Itoa(database))
				for _, name := range from.Do("KEYS", "*").Items {
					deadline := strconv.FormatInt(max(from.Do("PEXPIRETIME", name.Text).Int, 0), 10)
					require.Equal(t, "OK", to.Do("RESTORE", name.Text, deadline, from.Do("DUMP", name.Text).Text, "ABSTTL").Text)
				}
			}
			from.Do("FUNCTION", "FLUSH")
			assert.Equal(t, from.contents(true), to.contents(true), program)
		}
	}
}

func TestIdleTimeCountsUsesAndNotQuestions(t *testing.T) {
	clock := &testkit.Clock{}
	n := startWithClock(t, clock)
	n.Expect("SET k v", "+OK")
	clock.Advance(100 * time.Second)
	play(t, n.Client, `
		EXISTS k
		TYPE k
		TTL k
		CLIENT NO-TOUCH ON
		GET k
		OBJECT IDLETIME k => :100
		TOUCH k
		OBJECT IDLETIME k => :0`)
	n.Do("RESTORE", "old", "0", payload("\x00\x01v"), "IDLETIME", "5000")
	play(t, n.Client, `
		RENAME old older
		OBJECT IDLETIME older => :5000`)
}
