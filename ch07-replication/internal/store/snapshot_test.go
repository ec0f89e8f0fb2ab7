package store

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/internal/testkit"
)

func describe(key Key) string {
	if hash, ok := key.Collection().(*Hash); ok {
		fields := map[string]bool{}
		for field, value := range hash.All() {
			fields[fmt.Sprintf("%s=%s", field, value)] = true
		}
		return fmt.Sprint(key.Deadline(), fields)
	}
	return fmt.Sprint(key.Deadline(), string(key.Bytes()))
}

// changeSomething makes one random change of any kind.
func changeSomething(db *DB, random *rand.Rand, names int) {
	key := db.Write(name(random.IntN(names)))
	hash, isHash := key.Collection().(*Hash)
	switch action := random.IntN(7); {
	case action == 0 || !key.Exists():
		key.SetString(name(random.IntN(1<<random.IntN(60))), NoDeadline)
	case action == 1:
		key.Delete()
	case action == 2:
		key.SetDeadline(db.Now + random.Int64N(5))
	case action == 3:
		db.Now++
		db.expireRound()
	case isHash:
		hash.Set(name(random.IntN(5)), name(random.Int()))
	case action == 4:
		key.SetCollection(db.NewHash(), NoDeadline)
	default:
		key.Append(make([]byte, random.IntN(150)))
	}
}

func TestSnapshotIsTheStateAtItsInstant(t *testing.T) {
	random := testkit.Rand(t)
	db := New(random)
	for round := range 24 {
		// The number of keys swings widely, so tables grow and shrink under the walk.
		names := 1 << random.IntN(14)
		fill(db, 0, names/2, NoDeadline)
		want, got := map[string]string{}, map[string]string{}
		for key := range db.keys.all() {
			want[string(key.Name())] = describe(key)
		}

		snapshot := db.BeginSnapshot(func(key Key) {
			_, repeated := got[string(key.Name())]
			require.False(t, repeated)
			got[string(key.Name())] = describe(key)
		})
		givenUp := round%4 == 3
		for steps := 0; !snapshot.Step() && (!givenUp || steps < 5); steps++ {
			require.Less(t, steps, 1_000_000, "the walk has missed a key")
			for range random.IntN(6) {
				changeSomething(db, random, 2*names)
			}
			if round%5 == 4 && steps == 3 {
				db.Flush()
			}
		}
		snapshot.End()
		if !givenUp {
			require.Equal(t, want, got)
		}
	}
}
