package evict

import (
	"math"
	"runtime/debug"
	"runtime/metrics"
)

// Heap is the allocator under the data.
type Heap interface {
	// Follow is told the limit and the size of the data, often. It returns how
	// much of the limit is lost to holes between objects.
	Follow(limit, used int64) (lost int64)
}

// GoHeap is that of this process. It takes two things to hold it near a limit.
//
// Left alone, Go's collector lets garbage grow until the heap has doubled. So it
// is given a goal, a little above the limit.
//
// And it moves nothing. When values change in size, the old ones leave holes that
// the new ones do not fit, until a whole span of them has gone. So the data
// gets less room while the process is over the goal, or keeps to it only by
// collecting more often than once for each tenth of the limit.
type GoHeap struct {
	original, current int64 // goals
	lost              int64
	samples           [5]metrics.Sample
	cycles, allocated int64 // at the last collection that was seen
}

const (
	liveBytes = iota
	mappedBytes
	releasedBytes
	collections
	allocatedBytes
)

// NewGoHeap keeps to GOMEMLIMIT, if that is set.
func NewGoHeap() *GoHeap {
	original := debug.SetMemoryLimit(-1)
	return &GoHeap{original: original, current: original, samples: [...]metrics.Sample{
		{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
		{Name: "/gc/cycles/automatic:gc-cycles"}, {Name: "/gc/heap/allocs:bytes"},
	}}
}

// Follow implements Heap.
func (h *GoHeap) Follow(limit, used int64) (lost int64) {
	if limit == 0 || limit > math.MaxInt64/2 {
		h.lost = 0
		h.setGoal(h.original)
		return 0
	}
	metrics.Read(h.samples[:])
	live, resident := h.read(liveBytes), h.read(mappedBytes)-h.read(releasedBytes)

	// There is always room above what is alive, such as clients' buffers, or the collector would never rest.
	const runtimeOwn = 16 << 20
	goal := max(max(limit, used)/4*5, live/16*17) + runtimeOwn
	h.setGoal(min(goal, h.original))
	h.lost += max(resident-goal, 0) / 4
	if cycles, allocated := h.read(collections), h.read(allocatedBytes); cycles > h.cycles {
		h.lost += (limit/10 - (allocated-h.allocated)/(cycles-h.cycles)) / 4
		h.cycles, h.allocated = cycles, allocated
	} else {
		h.lost -= limit / 512
	}
	h.lost = min(max(h.lost, 0), limit/2)
	return h.lost
}

func (h *GoHeap) read(sample int) int64 { return int64(h.samples[sample].Value.Uint64()) }

func (h *GoHeap) setGoal(goal int64) {
	if goal > h.current || goal < h.current-h.current/64 { // each change stops the world for a moment
		debug.SetMemoryLimit(goal)
		h.current = goal
	}
}
