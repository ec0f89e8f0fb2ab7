package store

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

func TestClockThatIsSetBackMakesNoKeyCold(t *testing.T) {
	for _, byFrequency := range []bool{false, true} {
		db := New(testkit.Rand(t))
		db.Usage.ByFrequency = byFrequency
		db.Now = testkit.Epoch
		key := db.Write(name(0))
		key.SetString(nil, NoDeadline)

		db.Now -= time.Hour.Milliseconds()
		if byFrequency {
			require.Equal(t, newCounter, db.Frequency(&key.Key))
		} else {
			require.Zero(t, db.Idle(&key.Key))
		}
	}
}

func TestIdleTimeCountsUpToTheInstant(t *testing.T) {
	db := New(testkit.Rand(t))
	db.Usage.ByRecency = true
	db.Now = testkit.Epoch + 60_000
	key := db.Write(name(0))
	key.SetString(nil, NoDeadline)
	require.Zero(t, db.UseAt(&key.Key, testkit.Epoch).Idle, "it was used after the instant")

	db.SetUseAt(&key.Key, Use{Idle: 7, Frequency: Unknown}, testkit.Epoch)
	require.Equal(t, Use{Idle: 7, Frequency: Unknown}, db.UseAt(&key.Key, testkit.Epoch))
	require.Equal(t, 67*time.Second, db.Idle(&key.Key))
}
