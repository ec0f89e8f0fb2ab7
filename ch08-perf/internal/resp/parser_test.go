package resp

import (
	"bytes"
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// parseInPieces feeds input to one parser, cut at the given offsets. It moves
// the buffer for every piece, as a growing connection buffer would.
func parseInPieces(input string, cuts ...int) (requests [][]string, err error) {
	var p Parser
	var buf []byte
	start := 0
	for _, end := range append(cuts, len(input)) {
		buf = append(bytes.Clone(buf), input[start:end]...)
		start = end
		for {
			args, size, err := p.Parse(nil, buf)
			if errors.Is(err, ErrIncomplete) {
				break
			}
			if err != nil {
				return requests, err
			}
			if len(args) > 0 {
				requests = append(requests, asStrings(args))
			}
			buf = buf[size:]
		}
	}
	if len(buf) > 0 {
		return requests, ErrIncomplete
	}
	return requests, nil
}

func asStrings(args [][]byte) []string {
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = string(arg)
	}
	return words
}

func everyOffset(input string) []int {
	cuts := make([]int, len(input))
	for i := range cuts {
		cuts[i] = i
	}
	return cuts
}

var validRequests = []struct {
	name, input string
	want        [][]string
}{
	{"array", "*2\r\n$4\r\nECHO\r\n$2\r\nhi\r\n", [][]string{{"ECHO", "hi"}}},
	{"empty argument", "*2\r\n$4\r\nECHO\r\n$0\r\n\r\n", [][]string{{"ECHO", ""}}},
	{"binary argument", "*1\r\n$10\r\n\r\n\x00\xff*1\r\n$3\r\n", [][]string{{"\r\n\x00\xff*1\r\n$3"}}},
	{"pipeline", "*1\r\n$1\r\na\r\nb c\r\n*1\r\n$1\r\nd\r\n", [][]string{{"a"}, {"b", "c"}, {"d"}}},
	{"nothing to run", "*0\r\n*-1\r\n\r\n\n \t\r\nPING\n", [][]string{{"PING"}}},
	{"inline with bare LF", "SET  k\tv\nGET k\n", [][]string{{"SET", "k", "v"}, {"GET", "k"}}},
	{"double quotes", `SET "a b" "\x41\n\"\q\xZZ" ""` + "\r\n", [][]string{{"SET", "a b", "A\n\"qxZZ", ""}}},
	{"single quotes", `SET 'it\'s' '\n'` + "\r\n", [][]string{{"SET", "it's", `\n`}}},
	{"quote inside a word", `a"b c" d` + "\n", [][]string{{"ab c", "d"}}},
}

func TestParseAtEverySplit(t *testing.T) {
	for _, tt := range validRequests {
		t.Run(tt.name, func(t *testing.T) {
			for cut := range len(tt.input) {
				got, err := parseInPieces(tt.input, cut)
				require.NoError(t, err, "cut at %d", cut)
				require.Equal(t, tt.want, got, "cut at %d", cut)
			}
			got, err := parseInPieces(tt.input, everyOffset(tt.input)...)
			require.NoError(t, err)
			require.Equal(t, tt.want, got, "a byte at a time")
		})
	}
}

var malformedRequests = []struct{ input, want string }{
	{"*x\r\n", "invalid multibulk length"},
	{"*\r\n", "invalid multibulk length"},
	{"*1\n", "invalid multibulk length"},
	{"*2147483648\r\n", "invalid multibulk length"},
	{"*1\r\n$-1\r\n", "invalid bulk length"},
	{"*1\r\n$04\r\nPING\r\n", "invalid bulk length"},
	{"*1\r\n$+4\r\nPING\r\n", "invalid bulk length"},
	{"*1\r\n$four\r\n", "invalid bulk length"},
	{"*1\r\n$536870913\r\n", "invalid bulk length"},
	{"*1\r\n$18446744073709551620\r\nPING\r\n", "invalid bulk length"},
	{"*1\r\n:1\r\n", "expected '$', got ':'"},
	{"*1\r\n*1\r\n", "expected '$', got '*'"},
	{"*1\r\n$4\r\nPINGxx", "invalid CRLF in request"},
	{"SET k \"abc\r\n", "unbalanced quotes in request"},
	{"SET k 'a'b\r\n", "unbalanced quotes in request"},
}

func TestMalformedIsNotIncomplete(t *testing.T) {
	for _, tt := range malformedRequests {
		for cut := range len(tt.input) {
			_, err := parseInPieces(tt.input, cut)
			require.Equal(t, ProtocolError(tt.want), err, "%q cut at %d", tt.input, cut)
		}
	}
}

func TestLinesAreBounded(t *testing.T) {
	digits := strings.Repeat("1", MaxLineLen)
	for prefix, want := range map[string]ProtocolError{
		"x":       "too big inline request",
		"*":       "too big mbulk count string",
		"*1\r\n$": "too big bulk count string",
	} {
		_, err := parseInPieces(prefix + digits[1:])
		assert.Equal(t, ErrIncomplete, err)
		_, err = parseInPieces(prefix + digits)
		assert.Equal(t, want, err)
	}
}

func TestParseDoesNotReadAnythingTwice(t *testing.T) {
	var p Parser
	buf := []byte("*2\r\n$4\r\nECHO\r\n$2\r\nhi\r\n")
	_, _, err := p.Parse(nil, buf[:len(buf)-3])
	require.ErrorIs(t, err, ErrIncomplete)

	// A parser that started again would trip over the ruined headers.
	copy(buf[1:], "???????")
	args, size, err := p.Parse(nil, buf)
	require.NoError(t, err)
	assert.Equal(t, []string{"ECHO", "hi"}, asStrings(args))
	assert.Equal(t, len(buf), size)
}

func TestPromisedLengthsAllocateNothing(t *testing.T) {
	const promises = "*2147483647\r\n$536870912\r\nabc"
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, parseErr := parseInPieces(promises)
	_, readErr := NewReader(strings.NewReader(promises)).Read()
	runtime.ReadMemStats(&after)

	assert.Equal(t, ErrIncomplete, parseErr)
	assert.Error(t, readErr)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20))
}

func TestParseLeavesItsInputAlone(t *testing.T) {
	const input = `a"\x41 b" 'c\''` + "\n"
	buf := []byte(input)
	_, _, err := new(Parser).Parse(nil, buf)
	require.NoError(t, err)
	assert.Equal(t, input, string(buf))
}

func TestParseInt(t *testing.T) {
	for text, want := range map[string]int64{
		"0": 0, "7": 7, "-12": -12, "9223372036854775807": math.MaxInt64, "-9223372036854775808": math.MinInt64,
	} {
		got, ok := ParseInt([]byte(text))
		assert.True(t, ok, text)
		assert.Equal(t, want, got)
	}
	for _, text := range []string{
		"", "-", "+1", "01", "-0", "-01", " 1", "1 ", "1.0", "0x1",
		"9223372036854775808", "-9223372036854775809", "18446744073709551617",
	} {
		_, ok := ParseInt([]byte(text))
		assert.False(t, ok, "%q", text)
	}
}
