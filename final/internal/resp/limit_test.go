package resp

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestArgumentsCountTowardsTheLimit(t *testing.T) {
	parser := Parser{Limit: 1 << 20}
	for range 2 { // the limit outlasts a request
		args, _, err := parser.Parse(nil, AppendCommand(nil, make([]string, 10_000)...))
		require.NoError(t, err)
		require.Len(t, args, 10_000)
	}
	_, _, err := parser.Parse(nil, AppendCommand(nil, "ECHO", strings.Repeat("x", 1<<20-100)))
	require.NoError(t, err)

	many := AppendCommand(nil, make([]string, 20_000)...)
	for _, arrived := range [][]byte{many, many[:len(many)-1]} {
		parser.Reset()
		_, _, err = parser.Parse(nil, arrived)
		require.ErrorIs(t, err, errOverLimit)
	}
	_, _, err = new(Parser).Parse(nil, many)
	require.NoError(t, err, "the zero value has no limit")
}
