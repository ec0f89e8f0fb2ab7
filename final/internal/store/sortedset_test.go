package store

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

// inBothForms runs a test on an empty sorted set of each representation.
func inBothForms(t *testing.T, test func(t *testing.T, z *SortedSet)) {
	for encoding, limit := range map[string]int{"listpack": 1000, "skiplist": 0} {
		t.Run(encoding, func(t *testing.T) {
			db := New(testkit.Rand(t))
			db.Limits.SortedSet.Entries = limit
			z := db.NewSortedSet()
			test(t, z)
			assert.Equal(t, encoding, z.Encoding())
			assert.Equal(t, encoding, z.Clone().Encoding())
		})
	}
}

func TestSortedSetAgreesWithAMap(t *testing.T) {
	members := []string{"", "a", "ab", "b", "0", "00", "9", "10", "-1", "70000", "1.5", "\xff"}
	scores := []float64{math.Inf(-1), -1 << 63, -1.5, 0, 5e-324, 0.1, 1, 1, 1, 1<<62 - 512, 1 << 63, math.MaxFloat64, math.Inf(1)}
	inBothForms(t, func(t *testing.T, z *SortedSet) {
		random, model := testkit.Rand(t), map[string]float64{}
		for range 1000 {
			member, score := members[random.IntN(len(members))], scores[random.IntN(len(scores))]
			if _, exists := model[member]; random.IntN(4) == 0 {
				require.Equal(t, exists, z.Delete([]byte(member)))
				delete(model, member)
			} else {
				z.Set([]byte(member), score)
				model[member] = score
			}
			order := slices.SortedFunc(maps.Keys(model), func(a, b string) int {
				return cmp.Or(cmp.Compare(model[a], model[b]), cmp.Compare(a, b))
			})

			clone, picked, below := z.Clone().(*SortedSet), map[string]float64{}, 0
			for i, member := range order {
				rank, got, _ := clone.Rank([]byte(member))
				require.True(t, rank == i && got == model[member], "%q has rank %d and score %v", member, rank, got)
				nth, nthScore := z.Nth(i)
				picked[string(nth)] = nthScore
				if got <= score {
					below++
				}
			}
			require.True(t, maps.Equal(model, picked))
			require.Equal(t, below, z.CountBelow(score, true))

			start := random.IntN(len(order) + 1)
			clone.DeleteRange(start, len(order))
			for member := range clone.Range(0, clone.Len(), true) {
				start--
				require.Equal(t, order[start], string(member))
			}
			require.Zero(t, start)
		}
	})
}

func TestSortedSetInASteadyStateAllocatesNothing(t *testing.T) {
	inBothForms(t, func(t *testing.T, z *SortedSet) {
		for _, member := range []string{"a", "b", "c"} {
			z.Set([]byte(member), 1.5)
		}
		member, score := []byte("b"), 0.0
		assert.Zero(t, testing.AllocsPerRun(100, func() {
			z.Set(member, score)
			_, score, _ = z.Rank(member)
			for range z.Range(0, z.CountBelow(1.5, true), true) {
				score += 0.25
			}
		}))
	})
}
