package e2e

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/resp"
	"miniredis/final/internal/testkit"
)

// Sizes and types shift, so memory that one phase has freed is of the wrong shape for the next.
func TestResidentMemoryStaysNearTheLimit(t *testing.T) {
	testkit.Thorough(t)
	const limit = 256 * mib
	filler := strings.Repeat("0123456789", 20_000)
	for _, policy := range []string{"allkeys-lru", "allkeys-lfu", "allkeys-random"}[:testkit.Rounds(1, 3)] {
		t.Run(policy, func(t *testing.T) {
			w, random := watch(t, "final", "--save", "", "--maxmemory", strconv.Itoa(limit), "--maxmemory-policy", policy), testkit.Rand(t)
			text := func(least, most int) string { return filler[:least+random.IntN(most-least+1)] }
			items := func(count int, parts ...func() string) (words []string) {
				for range count {
					for _, part := range parts {
						words = append(words, part())
					}
				}
				return words
			}
			number := func() string { return strconv.Itoa(random.IntN(1e9)) }
			name := func() string { return "m" + number() }
			phases := []func() []string{
				func() []string { return []string{"SET", text(100, 200)} },
				func() []string { return []string{"SET", text(1000, 4000), "EX", "1000"} },
				func() []string {
					return append([]string{"HSET"}, items(10, name, func() string { return text(10, 60) })...)
				},
				func() []string { return []string{"SET", text(20_000, 200_000)} },
				func() []string {
					return append([]string{"RPUSH"}, items(100, func() string { return text(50, 300) })...)
				},
				func() []string {
					return append([]string{"ZADD"}, items(200, number, func() string { return name() + text(40, 80) })...)
				},
				func() []string { return []string{"SET", text(300, 600)} },
				func() []string {
					return append([]string{"XADD", "*"}, items(5, name, func() string { return text(100, 1000) })...)
				},
				func() []string {
					return append([]string{"SADD"}, items(200, func() string { return name() + text(50, 50) })...)
				},
			}
			phases = append(phases, func() []string { return phases[random.IntN(len(phases)-1)]() })

			key, resident := 0, func(field string) int { return w.atStart[field] + w.growth(field) }
			for i, phase := range phases {
				start := time.Now()
				for written := 0; written < 10*limit/len(phases); {
					var script [][]string
					for end := written + 256*kib; written < end; key++ {
						words := phase()
						script = append(script, append([]string{words[0], strconv.Itoa(key)}, words[1:]...))
						for _, word := range words[1:] {
							written += len(word)
						}
					}
					for _, reply := range w.bystander.Pipeline(script) {
						require.NotEqual(t, resp.Error, reply.Kind, reply.Text)
					}
				}
				t.Logf("phase %d, %.1f s: %d MiB of data, %d resident, %d at most",
					i, time.Since(start).Seconds(), w.bystander.InfoInt("used_memory")/mib, resident("VmRSS")/mib, resident("VmHWM")/mib)
			}
			require.GreaterOrEqual(t, w.bystander.InfoInt("used_memory_peak"), int64(limit)*9/10)
			require.Greater(t, w.bystander.InfoInt("used_memory"), int64(limit)*99/100, "only the excess is evicted")
			require.LessOrEqual(t, resident("VmHWM"), limit*3/2+30_000_000)
		})
	}
}
