package conformance

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

var stringFamily = family{
	name: "strings",
	templates: []string{
		"setnx <string> <value>", "setex <string> <seconds> <value>", "psetex <string> <millis> <value>",
		"getset <string> <value>", "getdel <string>", "msetnx <string> <value> [<string>,<value>]",
		"getex <string> [persist|ex,<seconds>|px,<millis>|exat,<second>|pxat,<milli>|pxat,1|keepttl] ; pttl <1>",
		"setrange <string> <byteoffset> <value> ; object encoding <1>", "getrange|substr <string> <index> <index>",
		"incrbyfloat <string> <longdouble> ; object encoding <1>", "set <string> <longdouble> ; incrbyfloat <1> <longdouble>",
		"set <string> <letters>", "append <string> <letters>",
		"lcs <string> <string> [len|idx|withmatchlen|minmatchlen,<index>]",
		"mset s1 <letters> s2 <letters> ; lcs s1 s2 idx [withmatchlen|minmatchlen,<index>] ; lcs s2 s1",
	},
	values: map[string][2][]string{
		"<byteoffset>": {{"0", "1", "2", "7", "40"}, {"230", "255", "256", "600", "-1", "536870912", "9223372036854775807", "<notint>"}},
		"<letters>":    {{"abcbdab", "bdcaba", "aaaa", "abababab", "the quick fox", "a quiet box", "cba"}, {"<value>"}},
		"<longdouble>": {
			{"0.1", "0.2", "-0.3", "1", "3.0e3", "1e-17", "-5e-18", "123456789.123456789", "1e19", "18446744073709551617", "<score>"},
			{"1e4932", "1.2e4932", "-1e4932", "1e-4950", "1e-4951", "0x1p-16445", "0x1p-16446", "0x1.0000000000000000001p-16446",
				"0x.8P1", "0x", "0x1e", "1e", "1e+", "e1", ".", "+-1", "1.-5", "1.2.3", "0e99999999999999999999", "1e99999999999999999999",
				"1 ", "1\x00", "infinit", "0b1", "010", "0." + strings.Repeat("3", 5117), "0." + strings.Repeat("3", 5118)},
		},
	},
}

func TestStrings(t *testing.T) {
	playScripts(t, map[string]string{
		"storing on a condition": `
			SETNX a 1 => :1
			SETNX a 2 => :0
			MSETNX b 2 a 3 => :0
			MSETNX b 2 c 3 b 4 => :1
			MGET a b c => ["1" "4" "3"]`,
		"deadlines": `
			SETEX k 0 v => -ERR invalid expire time in 'setex' command
			PSETEX k 100000 v => +OK
			SETRANGE k 300 x => :301
			TTL k => :100
			GETSET k w
			TTL k => :-1
			GETEX k EXAT 5000000000 => "w"
			EXPIRETIME k => :5000000000
			GETEX k EX 1 PERSIST => -ERR syntax error
			GETEX k PERSIST => "w"
			TTL k => :-1
			GETEX k PXAT 1 => "w"
			GETEX k EX soon => nil`,
		"taking": `
			SET k v
			GETDEL k => "v"
			GETDEL k => nil`,
		"ranges": `
			SETRANGE k 5 "" => :0
			EXISTS k => :0
			SETRANGE k 2 cde => :5
			GET k => "\x00\x00cde"
			GETRANGE k -2 100 => "de"
			SUBSTR k 0 -100 => "\x00"
			GETRANGE k -50 -100 => ""
			SETRANGE k 536870911 ab => -ERR string exceeds maximum allowed size (proto-max-bulk-len)`,
		"fractions": `
			INCRBYFLOAT k 0.1 => "0.1"
			INCRBYFLOAT k 0.2 => "0.3"
			INCRBYFLOAT k 1e3 => "1000.29999999999999999"
			INCRBYFLOAT k inf => -ERR increment would produce NaN or Infinity
			INCRBYFLOAT k 1e5000 => -ERR value is not a valid float
			INCRBYFLOAT tiny -1e-30 => "0"
			INCRBYFLOAT wide 18446744073709551615 => "18446744073709551615"
			INCRBYFLOAT wide 2 => "18446744073709551616"`,
		"common subsequence": `
			MSET a "the quick fox" b "a quiet box"
			LCS a b => " qui ox"
			LCS a b LEN => :7
			LCS a b IDX MINMATCHLEN 2 WITHMATCHLEN => ["matches" [[[:11 :12] [:9 :10] :2] [[:3 :6] [:1 :4] :4]] "len" :7]
			LCS a missing => ""`,
	})
}

func TestBulkLimitBoundsArgumentsAndStrings(t *testing.T) {
	const limit = 1 << 20
	onBoth(t, func(t *testing.T, n *node) {
		require.Equal(t, "+OK", testkit.Show(n.Do("SET", "k", strings.Repeat("x", limit))))
		play(t, n.Client, `
			APPEND k x => -ERR string exceeds maximum allowed size (proto-max-bulk-len)
			SETRANGE k 1048576 x => -ERR string exceeds maximum allowed size (proto-max-bulk-len)
			SETBIT k 8388608 1 => -ERR bit offset is not an integer or out of range
			SETBIT k 8388607 1 => :0
			LCS k k => -ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len`)
		n.Send(fmt.Sprintf("*2\r\n$4\r\nECHO\r\n$%d\r\n", limit+1))
		require.Equal(t, "-ERR Protocol error: invalid bulk length", testkit.Show(n.Receive()))
	}, "--proto-max-bulk-len", "1mb")
}

func TestBulkLimitDoesNotBindALog(t *testing.T) {
	n := startOurs(t, "--appendonly", "yes")
	n.Do("SET", "k", strings.Repeat("x", 1<<20+1))
	n.Expect("SETRANGE k 1048600 x", ":1048601")
	n.restartCopy(startOursIn, "--appendonly", "yes", "--proto-max-bulk-len", "1mb").Expect("STRLEN k", ":1048601")
}

func TestEditingALongStringDoesNotCopyIt(t *testing.T) {
	const size = 4 << 20
	n := startOurs(t)
	n.Do("SETRANGE", "k", fmt.Sprint(size), "x")
	var edits [][]string
	for i := range 100 {
		edits = append(edits, []string{"SETBIT", "k", fmt.Sprint(8 * (size + 100*i)), "1"}, []string{"EXPIRE", "k", "1000"},
			[]string{"SETRANGE", "k", "5", "abc"}, []string{"APPEND", "k", "x"}, []string{"PERSIST", "k"})
	}
	require.Less(t, testkit.BytesAllocated(func() { n.Pipeline(edits) }), 3*size)
}

// TestSumsHaveRedisDigits draws numbers of every length, so that the rounding
// of the text, of the sum and of its decimals all show.
func TestSumsHaveRedisDigits(t *testing.T) {
	theirs, ours, random := startRedis(t), startOurs(t), testkit.Rand(t)
	if runtime.GOARCH != "amd64" {
		t.Skip("Redis has another long double here")
	}
	number := func() string {
		whole, fraction := int64(random.Uint64())>>random.IntN(64), random.Uint64()>>random.IntN(64)
		if random.IntN(4) == 0 {
			return strings.Replace(fmt.Sprintf("0x%x.%xp%d", whole, fraction, random.IntN(120)-90), "0x-", "-0x", 1)
		}
		return fmt.Sprintf("%d.%de%d", whole, fraction, random.IntN(50)-35)
	}
	for range sequences(2) {
		var episodes []episode
		for range 500 {
			episodes = append(episodes, episode{{"SET", "k", number()}, {"INCRBYFLOAT", "k", number()}})
		}
		require.Empty(t, compare(ours, theirs, "2", episodes))
	}
}
