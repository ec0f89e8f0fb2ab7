package e2e

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/resp"
	"miniredis/final/internal/testkit"
)

// repeat sends so many commands in small batches, so that no buffer gets large.
func (w *watched) repeat(count int, words func(i int) []string) {
	const batchSize = 256 * kib
	for i := 0; i < count; {
		var script [][]string
		for size := 0; size < batchSize && i < count; i++ {
			command := words(i)
			script = append(script, command)
			size += len(command[len(command)-1])
		}
		for _, reply := range w.bystander.Pipeline(script) {
			require.NotEqual(w.t, resp.Error, reply.Kind, reply.Text)
		}
	}
}

func (w *watched) setAll(count int, value string) {
	w.repeat(count, func(i int) []string { return []string{"SET", strconv.Itoa(i), value} })
}

func TestSavingAListOfLongElementsTakesNoMemory(t *testing.T) {
	testkit.Thorough(t)
	w := watch(t, "final", "--save", "")
	element := strings.Repeat("x", 50_000)
	w.repeat(4096, func(int) []string { return []string{"RPUSH", "list", element} })
	before := w.growth("VmHWM")

	w.bystander.Expect("BGSAVE", "+Background saving started")
	w.bystander.AwaitInfo("rdb_saves", "1")
	t.Logf("the peak before was %d MiB", before/mib)
	w.expectPeakWithin(before)
}

func TestDisklessReplicaThatStopsReadingCostsOneOldCopyAndTheStream(t *testing.T) {
	testkit.Thorough(t)
	const dataSize = 100_000_000
	// Keys that are encoded at once, and keys that are borrowed. Requests of over 64 KiB
	// would add their input buffers to the peak, until the collector gets to them.
	for _, size := range []int{1000, 40_000} {
		t.Run(strconv.Itoa(size), func(t *testing.T) {
			w := watch(t, "final", "--save", "", "--repl-diskless-sync", "yes", "--repl-timeout", "3600")
			w.setAll(dataSize/size, strings.Repeat("o", size))
			data := int(w.bystander.InfoInt("used_memory"))

			replica := w.dial()
			replica.Expect("REPLCONF capa eof", "+OK")
			require.Contains(t, replica.Do("PSYNC", "?", "-1").Text, "FULLRESYNC")
			start := w.bystander.InfoInt("master_repl_offset")
			w.setAll(dataSize/size, strings.Repeat("n", size))
			require.EqualValues(t, 1, w.bystander.InfoInt("connected_slaves"))

			stream := int(w.bystander.InfoInt("master_repl_offset") - start)
			w.expectPeakWithin(2*data + stream)
			w.hangUp(replica)
			w.expectMemoryBack(data)
		})
	}
}

// The keys that stay are scattered, so each span of the heap keeps a few.
func TestLoweredLimitGivesMemoryBack(t *testing.T) {
	testkit.Thorough(t)
	const limit = 32 * mib
	w := watch(t, "final", "--save", "", "--maxmemory-policy", "allkeys-random")
	w.setAll(400_000, strings.Repeat("v", 400))
	w.bystander.Expect("CONFIG SET maxmemory "+strconv.Itoa(limit), "+OK")
	w.expectMemoryBack(limit * 13 / 10)
	require.Greater(t, w.bystander.InfoInt("used_memory"), int64(limit-mib))
}
