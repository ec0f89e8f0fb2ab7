package hyperloglog

import (
	"bytes"
	"math"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

func TestBothEncodingsHoldTheRegistersOfAnArray(t *testing.T) {
	random := testkit.Rand(t)
	for _, maxSparse := range []int64{0, 100, math.MaxInt64} {
		var model [registerCount]uint8
		s := AppendEmpty(nil)
		raise := func(index int, value uint8) {
			changed, err := s.raise(index, value, maxSparse)
			require.NoError(t, err)
			require.Equal(t, value > model[index], changed)
			model[index] = max(model[index], value)

			var u Union
			require.NoError(t, u.Include(s))
			require.True(t, model == u.registers)
		}
		for range 500 { // close to both ends, so that runs meet
			raise((registerCount-100+random.IntN(200))%registerCount, uint8(1+random.IntN(3)))
		}
		raise(500, maxSparseValue)
		require.Equal(t, maxSparse < math.MaxInt64, s.IsDense())
		raise(500, maxSparseValue+1)
		require.True(t, s.IsDense())
	}
}

func TestCountIsCloseAtEverySize(t *testing.T) {
	s, seen := AppendEmpty(nil), int64(0)
	for size := int64(1); size < 1<<20; size *= 3 {
		for ; seen < size; seen++ {
			_, _ = s.Add(strconv.AppendInt(nil, seen, 10), 3000)
		}
		count, err := s.Count()
		require.NoError(t, err)
		require.InEpsilon(t, size, count, 0.025) // three standard errors
	}
}

func FuzzAnyBytesAreRefusedOrStayWellFormed(f *testing.F) {
	empty := AppendEmpty(nil)
	header := empty[:headerSize:headerSize]
	for _, runs := range []string{"", "\x7f\xff", "\x7f", "\x7f\xfe\x83", "\x7f\xff\x7f\xff\x80", "\x7f\xfb\xff"} {
		f.Add([]byte(append(header, runs...)), "a")
	}
	f.Add(append([]byte("HYLL\x00"), bytes.Repeat([]byte{0xff}, denseSize-5)...), "a")
	f.Fuzz(func(t *testing.T, data []byte, element string) {
		s, ok := Open(bytes.Clone(data))
		if !ok {
			return
		}
		count, damage := s.Count()
		_, err := s.Add([]byte(element), 20)
		if damage == nil {
			require.GreaterOrEqual(t, count, int64(0))
			require.NoError(t, err)
			require.NoError(t, new(Union).Include(s))
		}
	})
}
