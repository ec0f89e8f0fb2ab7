package recipes_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
	"miniredis/final/recipes"
)

const lockKey = "{lock:stock}"

// newLock returns a lock that never runs out by itself, and is renewed often.
func newLock(rdb *redis.Client) *recipes.Lock {
	return must(recipes.NewLock(rdb, "stock", recipes.LockOptions{TTL: time.Hour, RenewEvery: 5 * time.Millisecond}))
}

func nothing(context.Context, int64) error { return nil }

func TestTheNaiveLockHasTwoHolders(t *testing.T) {
	onBoth(t, func(t *testing.T, ctx context.Context, rdb *redis.Client) {
		require.True(t, naiveTryLock(ctx, rdb, 10*time.Millisecond), "A takes it")
		testkit.Eventually(t, "B takes it while A works", func() bool { return naiveTryLock(ctx, rdb, time.Hour) })
		assert.False(t, naiveTryLock(ctx, rdb, time.Hour), "B cannot enter its own lock")
		naiveUnlock(ctx, rdb) // A is done
		assert.True(t, naiveTryLock(ctx, rdb, time.Hour), "C takes it while B works")
	})
}

func TestALockHasOneHolderAndRisingTokens(t *testing.T) {
	onBoth(t, func(t *testing.T, ctx context.Context, rdb *redis.Client) {
		crowd(func(int) {
			for range 3 {
				assert.NoError(t, newLock(rdb).Do(ctx, func(ctx context.Context, token int64) error {
					sold, _ := rdb.Get(ctx, "sold").Int()
					rdb.RPush(ctx, "tokens", token)
					return rdb.Set(ctx, "sold", sold+1, 0).Err()
				}))
			}
		})
		assert.Equal(t, 3*crowdSize, must(rdb.Get(ctx, "sold").Int()))
		var tokens []int
		check(rdb.LRange(ctx, "tokens", 0, -1).ScanSlice(&tokens))
		assert.True(t, slices.IsSorted(tokens))
		assert.Len(t, slices.Compact(tokens), 3*crowdSize)
	})
}

func TestALockIsReentrant(t *testing.T) {
	onBoth(t, func(t *testing.T, ctx context.Context, rdb *redis.Client) {
		var escaped context.Context
		check(newLock(rdb).Do(ctx, func(held context.Context, outer int64) error {
			escaped = context.WithoutCancel(held)
			check(newLock(rdb).TryDo(held, func(_ context.Context, inner int64) error {
				assert.Equal(t, outer, inner)
				return nil
			}))
			assert.ErrorIs(t, newLock(rdb).TryDo(ctx, nothing), recipes.ErrLocked, "the inner call does not release it")
			assert.ErrorIs(t, newLock(rdb).Do(briefly(ctx, t), nothing), context.DeadlineExceeded)
			return nil
		}))
		check(newLock(rdb).TryDo(ctx, func(context.Context, int64) error {
			assert.ErrorIs(t, newLock(rdb).TryDo(escaped, nothing), recipes.ErrLocked, "a past holder's context opens nothing")
			return nil
		}))
	})
}

func TestTheWatchdogRenewsUntilTheWorkReturns(t *testing.T) {
	onBoth(t, func(t *testing.T, ctx context.Context, rdb *redis.Client) {
		caller, cancel := context.WithCancel(ctx)
		defer cancel()
		assert.NoError(t, newLock(rdb).Do(caller, func(held context.Context, _ int64) error {
			cancel()
			<-held.Done()
			rdb.Expire(ctx, lockKey, time.Minute)
			testkit.Eventually(t, "the lock is renewed", func() bool { return rdb.TTL(ctx, lockKey).Val() > time.Minute })
			return nil
		}))
		assert.Zero(t, must(rdb.Exists(ctx, lockKey).Result()))
	})
}

func TestAnOustedHolderIsToldAndReleasesNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, ctx context.Context, rdb *redis.Client) {
		err := newLock(rdb).Do(ctx, func(held context.Context, first int64) error {
			rdb.Del(ctx, lockKey) // as if it had run out during a pause
			check(newLock(rdb).TryDo(ctx, func(_ context.Context, second int64) error {
				assert.Greater(t, second, first)
				return nil
			}))
			rdb.Set(ctx, lockKey, "a third holder", 0)
			<-held.Done()
			assert.ErrorIs(t, context.Cause(held), recipes.ErrLockLost)
			return nil
		})
		assert.ErrorIs(t, err, recipes.ErrLockLost)
		assert.Equal(t, "a third holder", must(rdb.Get(ctx, lockKey).Result()))
	})
}

func TestAHolderThatIsCutOffGivesUp(t *testing.T) {
	onBoth(t, func(t *testing.T, ctx context.Context, rdb *redis.Client) {
		proxy := testkit.NewProxy(t, rdb.Options().Addr)
		distant := dial(proxy.Addr)
		lock := must(recipes.NewLock(distant, "stock", recipes.LockOptions{TTL: 200 * time.Millisecond}))
		err := lock.Do(ctx, func(held context.Context, _ int64) error {
			proxy.Silence()
			<-held.Done()
			assert.ErrorIs(t, context.Cause(held), recipes.ErrLockLost)
			return distant.Close()
		})
		assert.ErrorIs(t, err, recipes.ErrLockLost)
		assert.NoError(t, newLock(rdb).Do(ctx, nothing), "the lock runs out")
	})
}

func TestALockIsReleasedAfterAnErrorOrAPanic(t *testing.T) {
	onBoth(t, func(t *testing.T, ctx context.Context, rdb *redis.Client) {
		lock, failure := newLock(rdb), errors.New("out of stock")
		assert.Equal(t, failure, lock.TryDo(ctx, func(context.Context, int64) error { return failure }))
		assert.Panics(t, func() { _ = lock.TryDo(ctx, func(context.Context, int64) error { panic(failure) }) })
		assert.NoError(t, lock.TryDo(ctx, nothing))
	})
}
