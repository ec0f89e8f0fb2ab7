package intset

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

func TestSetBehavesAsAMapAtEveryWidth(t *testing.T) {
	random := testkit.Rand(t)
	for range 50 {
		var s Set
		model := map[int64]bool{}
		for step := range 80 {
			// The numbers lie around the edge of a width, and the wider ones come later.
			n := int64(1)<<[]int{1, 15, 31, 63}[random.IntN(1+step/20)]*int64(1-2*random.IntN(2)) + random.Int64N(5) - 2
			require.Equal(t, model[n], s.Has(n))
			if random.IntN(3) > 0 {
				require.Equal(t, !model[n], s.Add(n))
				model[n] = true
			} else {
				require.Equal(t, model[n], s.Delete(n))
				delete(model, n)
			}
			require.Equal(t, len(model), s.Len())
		}
		for i, n := range slices.Sorted(maps.Keys(model)) {
			require.Equal(t, n, s.At(i))
		}
	}
}
