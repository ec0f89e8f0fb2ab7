package recipes_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"

	"miniredis/final/internal/testkit"
	"miniredis/final/recipes"
)

// Even a cluster of one node refuses a command whose keys are in two slots.
func TestKeysThatAreUsedTogetherShareASlot(t *testing.T) {
	t.Parallel()
	testkit.Thorough(t)
	ctx := t.Context()
	_, addr := testkit.StartRedis(t, "--cluster-enabled", "yes", "--cluster-port", testkit.Port(testkit.FreeAddr(t)), "--cluster-announce-ip", "127.0.0.1")
	node := testkit.Dial(t, addr)
	node.Expect("CLUSTER ADDSLOTSRANGE 0 16383", "+OK")
	testkit.Eventually(t, "the cluster is up", func() bool { return strings.Contains(node.Do("CLUSTER", "INFO").Text, "cluster_state:ok") })
	rdb := redis.NewClusterClient(&redis.ClusterOptions{Addrs: []string{addr}, ReadTimeout: testkit.Patience})
	defer func() { check(rdb.Close()) }()

	for _, name := range []string{"plain", "", "}{odd}"} {
		lock := must(recipes.NewLock(rdb, name, recipes.LockOptions{}))
		assert.NoError(t, lock.Do(ctx, func(held context.Context, _ int64) error { return lock.TryDo(held, nothing) }))

		queue := must(recipes.NewQueue(rdb, name, recipes.QueueOptions{}))
		must(queue.Put(ctx, "job", 0))
		assert.NoError(t, queue.Done(ctx, must(queue.Take(ctx))))

		filter := must(recipes.NewBloom(rdb, name, recipes.BloomOptions{Capacity: 10, ErrorRate: 0.1}))
		cache := must(recipes.NewCache(rdb, name, newStore("a").load, recipes.CacheOptions{TTL: time.Hour, Filter: filter}))
		assert.Equal(t, "old", must(cache.Get(ctx, "a")))
	}
}
