package conformance

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/resp"
)

var setFamily = family{
	name: "sets",
	templates: []string{
		"sadd <set> <member> [<member>,<member>]", "sadd <set> <whole> [<whole>,<whole>]", "sadd <set> <whole>",
		"srem <set> <member>|<whole> [<member>|<whole>]", "smove <set> <set> <member>|<whole>",
		"scard <set>", "sismember <set> <member>|<whole>", "smismember <set> <member> [<member>|<whole>]", "smembers <set>",
		"scard <set> ; spop <1> 0|1000|-1|x", "srandmember <set> [<picks>]", "object encoding <set>",
		"sscan <set> 0 count 1000 [match,<pattern>|match,?|count,0|type,set]",
		"sinter|sunion|sdiff <set> [<set>]", "sdiff <set> <set> <set> <set> <set>",
		"sinterstore|sunionstore|sdiffstore <set> <set> [<set>] ; object encoding <1>",
		"sintercard 2 <set> <set> [limit,<index>]", "sintercard <index> <set> <set>",
	},
	chancy: []string{"spop <set>", "spop <set> 1|2|3"},
	values: map[string][2][]string{
		"<whole>": {{"1", "2", "3", "4", "5", "-7"}, {"32767", "32768", "-32769", "2147483648", "<integer>"}},
		"<picks>": {{"0", "1", "2", "5", "-1", "-3"}, {"1000", "-100", "9223372036854775807", "-9223372036854775808", "<notint>"}},
	},
	tight: []string{"--set-max-intset-entries", "5", "--set-max-listpack-entries", "4"},
	loose: []string{"--set-max-intset-entries", "0", "--set-max-listpack-entries", "0"},
	blur: map[string]blurrer{
		"smembers": inAnyOrder(1), "sinter": inAnyOrder(1), "sunion": inAnyOrder(1), "sdiff": inAnyOrder(1), "spop": inAnyOrder(1),
		"sscan": scannedInAnyOrder(1), "srandmember": onlyTheShape,
	},
}

func TestSetScripts(t *testing.T) {
	playScripts(t, map[string]string{
		"members": `
			SADD s 3 1 70000 1 => :3
			SMEMBERS s => ["1" "3" "70000"]
			SMISMEMBER s 1 01 x => [:1 :0 :0]
			SMOVE s s 1 => :1
			SMOVE s t 1 => :1
			SMOVE s t 1 => :0
			SRANDMEMBER t -3 => ["1" "1" "1"]
			SRANDMEMBER t 3 => ["1"]
			SPOP t => "1"
			SPOP t => nil
			SPOP s 5 => ["3" "70000"]
			EXISTS s t => :0`,
		"algebra": `
			SADD a 1 2 3
			SADD b 2 3 4
			SINTER a b => ["2" "3"]
			SINTER a none => []
			SINTERCARD 2 a b LIMIT 1 => :1
			SDIFF a b none => ["1"]
			SDIFF a a => []
			SET d text EX 1000
			SINTER none d => -WRONGTYPE Operation against a key holding the wrong kind of value
			SUNIONSTORE d a b => :4
			TTL d => :-1
			SDIFFSTORE d d a b => :0
			EXISTS d => :0`,
		"forms": `
			SADD s 1 2
			OBJECT ENCODING s => "intset"
			SADD s a b
			OBJECT ENCODING s => "listpack"
			SADD s c
			OBJECT ENCODING s => "hashtable"
			SADD numbers 1 2 3 4 5
			OBJECT ENCODING numbers => "intset"
			SADD numbers 6
			OBJECT ENCODING numbers => "hashtable"
			SADD long ` + strings.Repeat("x", 65) + `
			OBJECT ENCODING long => "hashtable"`,
	}, setFamily.tight...)
}

func TestRandomPicksAreFair(t *testing.T) {
	n := startOurs(t)
	for name, spelling := range map[string]string{"intset": "%d", "listpack": "m%d", "hashtable": "%070d"} {
		for i := range 40 {
			member := fmt.Sprintf(spelling, i)
			if name == "hashtable" { // of several sizes, since the table keeps those apart
				member += strings.Repeat("x", i*i/4)
			}
			n.Do("SADD", name, member)
			n.Do("HSET", "hash:"+name, member, "v")
		}
		n.Expect("OBJECT ENCODING "+name, strconv.Quote(name))
		for _, request := range [][]string{{"SRANDMEMBER", name, "-10000"}, {"HRANDFIELD", "hash:" + name, "-10000"}} {
			counts := map[string]int{}
			for _, item := range n.Do(request...).Items {
				counts[item.Text]++
			}
			require.Len(t, counts, 40, request)
			for _, count := range counts {
				assert.InDelta(t, 250, count, 125, request) // eight standard deviations
			}
		}
	}
}

func TestScansOfLargeSetsAndHashesAreIncremental(t *testing.T) {
	for _, tt := range []struct {
		add, scan string
		width     int
	}{{"SADD", "SSCAN", 1}, {"HSET", "HSCAN", 2}} {
		n := startOurs(t)
		add := func(prefix string, count int) {
			request := []string{tt.add, "k"}
			for i := range count * tt.width {
				request = append(request, prefix+strconv.Itoa(i/tt.width))
			}
			require.Equal(t, resp.Integer, n.Do(request...).Kind)
		}
		add("stays", 1000)
		stayed := map[string]bool{}
		for cursor, calls := "", 0; cursor != "0"; calls++ {
			reply := n.Do(tt.scan, "k", cursor, "COUNT", "50", "MATCH", "stays*")
			cursor = reply.Items[0].Text
			require.Less(t, len(reply.Items[1].Items), 100*tt.width)
			for _, item := range reply.Items[1].Items {
				stayed[item.Text] = true
			}
			if calls < 10 { // the table grows under the scan
				add(fmt.Sprint("new", calls, ":"), 400)
			}
		}
		assert.Len(t, stayed, 1000)
	}
}
