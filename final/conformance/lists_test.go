package conformance

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"miniredis/final/internal/testkit"
)

// A blocking command follows a push to one of its keys, so that it seldom waits.
var listFamily = family{
	name: "lists",
	templates: []string{
		"lpush|rpush <list> <element> [<element>]", "lpush|rpush <list> <element> <element> <element> [<element>]",
		"lpushx|rpushx <list> <element> [<element>]", "llen <list>", "lindex <list> <index>", "lrange <list> <index> <index>",
		"lpos <list> <element> [rank,<index>|count,<index>|maxlen,<index>]", "lpos <list> <element> count 0 [rank,<index>]",
		"lset <list> 0|1|2|5|-1|-2|-4|100|-100|<notint> <element>", "linsert <list> before|after <element> <element>", "linsert <list> <end> a a",
		"lrem <list> <index> <element>", "ltrim <list> <index> <index>", "ltrim <list> 0|1|2 -1|-2|-3",
		"lpop|rpop <list> [<index>]", "lmpop 2 <list> <list> <end> [count,<index>]", "lmpop <index> <list> <end>",
		"lmove <list> <list> <end> <end>", "rpoplpush <list> <list>", "object encoding <list>",
		"rpush <list> <element> ; blpop|brpop [<list>] <1> <patience>",
		"rpush <list> <element> ; blmpop <patience> 2 <list> <1> <end> [count,<index>]",
		"rpush <list> <element> ; blmove <1> <list> <end> <end> <patience>",
		"rpush <list> <element> ; brpoplpush <1> <list> <patience>",
	},
	values: map[string][2][]string{
		"<element>":  {{"a", "b", "c", "1", "2"}, {"<value>", "<member>"}},
		"<end>":      {{"left", "right"}, {"LEFT", "RIGHT", "up"}},
		"<patience>": {{"0.001"}, {"1e-3", "-1", "1e30", "x", ""}},
	},
	tight: []string{"--list-max-listpack-size", "4"},
	loose: []string{"--list-max-listpack-size", "1", "--list-compress-depth", "1"},
}

func TestListScripts(t *testing.T) {
	playScripts(t, map[string]string{
		"ends": `
			LPUSHX l a => :0
			RPUSH l c d => :2
			LPUSH l b a => :4
			LRANGE l -100 100 => ["a" "b" "c" "d"]
			LPOP l 0 => []
			RPOP l 2 => ["d" "c"]
			LMPOP 2 none l LEFT COUNT 9 => ["l" ["a" "b"]]
			EXISTS l => :0
			LPOP l => nil
			LPOP l 1 => nil-array
			LPOP l -1 => -ERR value is out of range, must be positive`,
		"middle": `
			RPUSH l a b a c a
			LPOS l a RANK -2 COUNT 0 => [:2 :0]
			LPOS l c MAXLEN 3 => nil
			LINSERT l AFTER b x => :6
			LINSERT l BEFORE none x => :-1
			LREM l -2 a => :2
			LSET l -1 z => +OK
			LSET l 4 z => -ERR index out of range
			LINDEX l -4 => "a"
			LTRIM l 1 -1 => +OK
			LRANGE l 0 -1 => ["b" "x" "z"]
			LTRIM l 2 1 => +OK
			LSET l 0 z => -ERR no such key`,
		"moves": `
			RPUSH l a
			EXPIRE l 1000
			RPOPLPUSH l l => "a"
			PERSIST l => :1
			SET s v
			LMOVE l s LEFT LEFT => -WRONGTYPE Operation against a key holding the wrong kind of value
			LMOVE l m LEFT RIGHT => "a"
			LMOVE l s LEFT LEFT => nil
			LRANGE m 0 -1 => ["a"]`,
		"nothing waits in a transaction": `
			MULTI
			BLPOP l 0
			BLMPOP 0 1 l LEFT
			BLMOVE l m LEFT LEFT 0
			EXEC => [nil-array nil-array nil]`,
		"a list goes back to one pack at half the limit": `
			RPUSH l 1 2 3 4
			OBJECT ENCODING l => "listpack"
			RPUSH l 5
			OBJECT ENCODING l => "quicklist"
			RPOP l 2
			OBJECT ENCODING l => "quicklist"
			RPOP l
			OBJECT ENCODING l => "listpack"`,
		"so it does by size": `
			RPUSH l a ` + strings.Repeat("x", 9000) + `
			OBJECT ENCODING l => "quicklist"
			RPOP l
			OBJECT ENCODING l => "listpack"`,
	}, "--list-max-ziplist-size", "4")
}

func TestBlockedPopsAreServedInOrderOfArrival(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		gone := n.block("BLPOP l 0")
		_ = gone.Conn.Close()
		n.AwaitInfo("blocked_clients", "0")

		first, second := n.block("BRPOP other l 0"), n.block("BLMOVE l m LEFT LEFT 0")
		third, chained := n.block("BLMPOP 0 1 l LEFT COUNT 2"), n.block("BLPOP m 0")
		n.Expect("RPUSH l a b c d e", ":5")
		assert.Equal(t, `["l" "e"]`, testkit.Show(first.Receive()))
		assert.Equal(t, `"a"`, testkit.Show(second.Receive()))
		assert.Equal(t, `["l" ["b" "c"]]`, testkit.Show(third.Receive()))
		assert.Equal(t, `["m" "a"]`, testkit.Show(chained.Receive()))
		n.Expect("LRANGE l 0 -1", `["d"]`)
		n.Expect("BRPOPLPUSH m l 0.001", "nil-array")
	})
}

func TestServedPopsReachTheLogAndTheReplica(t *testing.T) {
	withLog := []string{"--appendonly", "yes", "--appendfsync", "no"}
	n := startOurs(t, withLog...)
	replica := n.follow(startOursIn)
	waiting := []*testkit.Client{n.block("BLPOP l 0"), n.block("BRPOPLPUSH l m 0"), n.block("BLMPOP 0 1 l RIGHT COUNT 2")}
	n.Expect("RPUSH l a b c d e", ":5")
	for _, c := range waiting {
		c.Receive()
	}
	replica.catchUpWith(n)
	for _, other := range []*node{replica, n.restartCopy(startOursIn, withLog...)} {
		other.Expect("LRANGE l 0 -1", `["b"]`)
		other.Expect("LRANGE m 0 -1", `["e"]`)
	}
}
