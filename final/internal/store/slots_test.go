package store

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/slot"
)

func TestSlotIndexFollowsEveryKey(t *testing.T) {
	db := New(rand.New(rand.NewPCG(1, 1)))
	db.IndexSlots()
	sibling := db.NewSibling()
	var names [][]byte
	for i := range 400 {
		names = append(names, fmt.Appendf(nil, "{tag}%s", strings.Repeat("x", i)))
		for _, deadline := range []int64{NoDeadline, 10} {
			key := sibling.Write(names[i])
			key.SetString([]byte("value"), deadline)
		}
	}
	db.Adopt(sibling)
	number := slot.Of([]byte("tag"))
	require.ElementsMatch(t, names, db.NamesInSlot(number, 1000))
	require.Len(t, db.NamesInSlot(number, 3), 3)
	require.Greater(t, db.keys.slots.used, 400*400/2)

	db.Now = 11
	for db.Len() > 0 {
		db.expireRound()
	}
	require.Zero(t, db.CountInSlot(number))
	require.Zero(t, db.keys.slots.used)
}
