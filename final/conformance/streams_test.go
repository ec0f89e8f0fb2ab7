package conformance

import (
	"slices"
	"strings"

	"miniredis/final/internal/resp"
)

// Most entries get the time 7, so that adding keeps succeeding and IDs that are
// drawn at random name entries that exist.
var streamFamily = family{
	name: "streams",
	templates: []string{
		"xadd <stream> 7-* f <value> ; xadd <1> 7-* f 2 ; xadd <1> 7-* g 3 ; xadd <1> 7-* f 4",
		"xadd <stream> 7-* <member> <value> [<member>,<value>]", "xadd <stream> <new id> f <value>",
		"xadd <stream> [nomkstream|maxlen,<how>,<length>|minid,<how>,<id>|limit,<length>] 7-* f <value>",
		"xadd <stream> maxlen <length> 7-* f <value>", "xlen <stream>",
		"xrange <stream> <start> <end> [count,<index>]", "xrevrange <stream> <end> <start> [count,<index>]",
		"xdel <stream> <id> [<id>]", "xsetid <stream> <id> [maxdeletedid,<id>]",
		"xtrim <stream> maxlen,<how>,<length>|minid,<how>,<id>|minid,<id> [limit,<length>]", "xtrim <stream> limit|maxlen <length>",
		"xread [count,<index>] streams <stream> <after>", "xread [noack|group,g1,c1|block,-1|block,x] streams <stream> <stream> <after> <after>",

		"xgroup create <stream> <group> 0|$|<id> [mkstream|entriesread,0]", "xgroup create <stream> <group> 0 mkstream",
		"xgroup create x1 g1 0 mkstream ; xadd x1 7-* f 1 ; xadd x1 7-* f 2 ; xreadgroup group g1 <consumer> streams x1 >",
		"xgroup setid <stream> <group> 0|$|-|<id> [entriesread,0]", "xgroup destroy <stream> g2|<group>",
		"xgroup createconsumer <stream> <group> <consumer>", "xgroup delconsumer <stream> <group> <consumer>",
		"xreadgroup group <group> <consumer> [count,<index>|count,2|noack] streams <stream> >",
		"xreadgroup group <group> <consumer> count 2 streams <stream> >",
		"xreadgroup group <group> <consumer> [count,<index>] streams <stream> 0|<after>",
		"xreadgroup group,<group>,<consumer>|count,1,noack count 1 streams <stream> <stream> >|0 >|<after>",
		"xack <stream> <group> <id> [<id>]", "xpending <stream> <group>",
		"xpending <stream> <group> [idle,<idle>] <start> <end> <index>|10 [<consumer>]",
		"xclaim <stream> <group> <consumer> <idle> <id> [<id>] [force|justid|idle,5000000|time,1000|retrycount,<index>|lastid,<id>]",
		"xclaim <stream> <group> <consumer> 0 <id> <id> force [idle,x|time,-5|idle,-5|idle,5000000]",
		"xautoclaim <stream> <group> <consumer> <idle> <start> [justid|count,<length>]",
		"xinfo stream <stream>", "xinfo stream <stream> full [count,<index>]",
		"xinfo groups <stream>", "xinfo consumers <stream> <group>",

		// Redis 8 will not count more entries read than added, so no such stream is left for it.
		"xsetid <stream> <id> [entriesadded,<amount>] ; xgroup setid <1> g1 <id> entriesread <amount> ; " +
			"xgroup create <1> g2 <id> entriesread <amount> ; xreadgroup group g1 c1 count 1 streams <1> > ; xinfo stream <1> full ; del <1>",
	},
	chancy: []string{"xadd x3 [maxlen,~,2] * f <value> ; xgroup create x3 g1 0 ; xreadgroup group g1 c1 streams x3 >"},
	values: map[string][2][]string{
		"<stream>":   {{"x1", "x1", "x1", "x2"}, {"x1", "<key>"}},
		"<group>":    {{"g1", "g1", "g1", "g2"}, {"g1", "", "streams", "g\xff"}},
		"<consumer>": {{"c1", "c2", "c3"}, {"", "C1", "c\x00d"}},
		"<id>": {{"7-0", "7-1", "7-2", "7-3", "7-4", "7-5", "7-6", "7-7", "7-9", "7-12", "7-15"},
			{"0", "7", "3-1", "6-18446744073709551615", "+7-02", " 7-+1", "<not id>"}},
		"<not id>": {{"x", "", "-", "+", "7-", "-1", "7-1-1", "7--1", "7-1 ", "7-*"},
			{"18446744073709551616", "1-18446744073709551616", strings.Repeat("0", 128)}},
		"<new id>": {{"0-*", "3-1", "3-*", "6-18446744073709551615", "6-*", "<id>"}, {"0-0", "-*", "7-1-*", "*-1"}},
		"<after>":  {{"0", "$", "<id>", "<id>"}, {">", "18446744073709551615-18446744073709551615"}},
		"<start>":  {{"-", "-", "7", "(7-1", "<id>"}, {"+", "(", "(-", "(7", "(18446744073709551615-18446744073709551615"}},
		"<end>":    {{"+", "+", "7", "(7-6", "<id>"}, {"-", "(+", "(7", "(0-0", "(8-0"}},
		"<how>":    {{"~", "~", "="}, {"~", "x"}},
		"<length>": {{"1", "3", "5", "8", "20"}, {"0", "-1", "9223372036854775807", "<notint>"}},
		"<amount>": {{"0", "1", "3", "30"}, {"-1", "-2", "<notint>"}},
		// An entry has idled for next to no time, or for far longer than this.
		"<idle>": {{"0", "0", "1000000"}, {"-1", "9223372036854775807", "<notint>"}},
	},
	tight: []string{"--stream-node-max-entries", "3", "--stream-node-max-bytes", "90"},
	loose: []string{"--stream-node-max-entries", "0", "--stream-node-max-bytes", "0"},
	blur:  map[string]blurrer{"xpending": withoutIdleTimes, "xinfo": withoutStreamTimes},
}

// withoutIdleTimes blurs a list of pending entries, whose last two items are a time and a count.
func withoutIdleTimes(_ []string, reply resp.Value) resp.Value {
	reply.Items = slices.Clone(reply.Items)
	for i, entry := range reply.Items {
		if at := len(entry.Items) - 2; at > 0 && entry.Items[at].Kind == resp.Integer {
			reply.Items[i].Items = slices.Clone(entry.Items)
			reply.Items[i].Items[at].Int = 0
		}
	}
	return reply
}

// withoutStreamTimes blurs XINFO at any depth. It keeps whether a time is "never".
func withoutStreamTimes(args []string, reply resp.Value) resp.Value {
	items := slices.Clone(reply.Items)
	for i := range items {
		switch name := reply.Items[i-i%2].Text; name {
		case "idle", "inactive", "seen-time", "active-time", "radix-tree-nodes":
			items[i].Int = min(items[i].Int, 0)
		case "pending":
			items[i] = withoutIdleTimes(args, items[i])
		default:
			items[i] = withoutStreamTimes(args, items[i])
		}
	}
	reply.Items = items
	return reply
}
