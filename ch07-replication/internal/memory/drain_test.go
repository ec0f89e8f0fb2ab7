package memory

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDrainPassesOnEverythingAndWipesNothingElse(t *testing.T) {
	for _, part := range []struct{ start, size int }{{0, 0}, {0, 5}, {0, step}, {0, 2*step + 1}, {1, 2 * step}} {
		buffer, want, end := pattern(3*step), pattern(3*step), part.start+part.size
		var got bytes.Buffer
		Drain(buffer[part.start:end], func(piece []byte) { got.Write(piece) })
		require.True(t, bytes.Equal(want[part.start:end], got.Bytes()), "%+v", part)
		require.True(t, bytes.Equal(want[:part.start], buffer[:part.start]) && bytes.Equal(want[end:], buffer[end:]), "%+v", part)
	}
}
