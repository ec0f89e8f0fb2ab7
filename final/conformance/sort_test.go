package conformance

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
)

// clearErrno has Redis parse a good number. Its SORT fails if the last number
// that any command parsed was out of range.
const clearErrno = "exists <key> ; zadd none xx 0 a ; "

// The keys that are sorted are this family's own, since sorting a sorted set
// changes its encoding in Redis, and an unsorted set comes in any order.
// Redis orders text by its locale unless it stores it, and leaves ties to chance.
var sortFamily = family{
	name: "sort",
	templates: []string{
		"rpush sl <digit> <digit> <digit>", "sadd se <digit> <digit>", "zadd sz <score> <digit> <score> <digit>", "del sl|se|sz",
		"set w1|w2|w3|w4 <digit>|<score>", "hset h1|h2 f <digit>",
		clearErrno + "sort|sort_ro <sortable> [asc|desc|limit,<index>,<index>|by,<weights>|get,<weights>|get,#|get,none]",
		clearErrno + "sort <sortable> [desc|limit,<index>,<index>|by,<weights>|get,<weights>|get,#] store l2|s1|sl",
		clearErrno + "sort <sortable> alpha [desc|by,nosort|limit,<index>,<index>] store l2",
		clearErrno + "sort sl|sz by nosort [desc|limit,<index>,<index>|get,<weights>|store,l2]", "sort_ro sl store l2",
	},
	values: map[string][2][]string{
		"<sortable>": {{"sl", "se", "sz"}, {"w1", "none"}},
		"<digit>":    {{"1", "2", "3", "4", "5"}, {"10", "1.5", "-1", "1e1", "", " 2"}},
		"<weights>":  {{"w*", "h*->f"}, {"h*", "w*->f", "h*->", "*", "s*", "w**"}},
	},
}

func TestSortScripts(t *testing.T) {
	playScripts(t, map[string]string{
		"by value": `
			RPUSH l 10 9 1.5 -inf
			SORT l => ["-inf" "1.5" "9" "10"]
			SORT_RO l DESC LIMIT 1 2 => ["9" "1.5"]
			SORT l BY nosort DESC LIMIT 0 2 => ["-inf" "1.5"]
			SADD s b c a
			SORT s => -ERR One or more scores can't be converted into double
			SORT s ALPHA DESC => ["c" "b" "a"]
			SORT s BY nosort STORE l => :3
			LRANGE l 0 -1 => ["a" "b" "c"]
			SORT none STORE l => :0
			EXISTS l => :0
			SORT_RO s STORE l => -ERR syntax error`,
		"by other keys": `
			ZADD ids 1 a 2 b 3 c
			MSET age:a 30 age:b 4
			HSET user:a name zoe
			HSET user:c name ann
			SORT ids BY age:* GET # GET user:*->name => ["c" "ann" "b" nil "a" "zoe"]
			SORT ids BY user:*->name ALPHA => ["b" "c" "a"]
			SORT ids BY nosort DESC LIMIT 1 5 GET age:* => ["4" "30"]
			SORT ids BY age:* GET age:* STORE out => :3
			LRANGE out 0 -1 => ["" "4" "30"]`,
	})
}

// Every member ties here, and a replica's table holds them in another order.
func TestStoredTiesAreTheSameOnAReplica(t *testing.T) {
	n := startOurs(t)
	add := []string{"SADD", "s"}
	for i := range 2000 {
		add = append(add, "m"+strconv.Itoa(i))
	}
	n.Do(add...)
	replica := n.follow(startRedisIn)
	n.Expect("SORT s BY none:* ALPHA STORE l", ":2000")
	replica.catchUpWith(n)
	assert.Equal(t, n.contents(true), replica.contents(true))
}
