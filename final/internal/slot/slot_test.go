package slot

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyTheFirstTagCounts(t *testing.T) {
	require.Equal(t, 0x31c3, Of([]byte("123456789")), "the check value of CRC-16/XMODEM")
	for key, hashed := range map[string]string{"{a}b": "a", "b{a}{c}": "a", "{{a}}": "{a", "}{a}": "a"} {
		require.Equal(t, Of([]byte(hashed)), Of([]byte(key)), key)
	}
	require.NotEqual(t, Of([]byte("a")), Of([]byte("{}{a}")))
}

func TestRangesCrossWords(t *testing.T) {
	var set Set
	members := []int{0, 62, 63, 64, 65, 128, Count - 2, Count - 1}
	for _, number := range members {
		set.Add(number)
	}
	require.Equal(t, members, slices.Collect(set.All))
	var ends []int
	for first, last := range set.Ranges() {
		ends = append(ends, first, last)
	}
	require.Equal(t, []int{0, 0, 62, 65, 128, 128, Count - 2, Count - 1}, ends)
}
