package evict

import (
	"math"
	"runtime/debug"
	"runtime/metrics"
)

// Heap is the allocator under the data.
type Heap interface {
	// Follow is told the limit and the size of the data, often.
	Follow(limit, used int64)
}

// GoHeap is that of this process.
//
// Left alone, Go's collector lets garbage grow until the heap has doubled. So it
// is given a goal for the whole process, a little above the limit.
//
// It cannot always meet that, because it moves nothing. When values change in
// size, the old ones leave holes that the new ones do not fit, until a whole span
// of them has gone. Collecting more often would not close those, so the goal
// gives way until the collector can rest between its cycles. No key pays for a hole.
type GoHeap struct {
	original, current int64 // goals
	forHoles          int64 // by how much the goal has given way
	samples           [sampleCount]metrics.Sample
	cycles, allocated int64 // at the last collection that was seen
}

const (
	liveBytes = iota
	mappedBytes
	releasedBytes
	freeBytes
	collections
	allocatedBytes
	sampleCount
)

// runtimeOwn is for stacks and the collector's tables.
const runtimeOwn = 16 << 20

// NewGoHeap keeps to GOMEMLIMIT, if that is set.
func NewGoHeap() *GoHeap {
	original := debug.SetMemoryLimit(-1)
	return &GoHeap{original: original, current: original, samples: [sampleCount]metrics.Sample{
		liveBytes:      {Name: "/gc/heap/live:bytes"},
		mappedBytes:    {Name: "/memory/classes/total:bytes"},
		releasedBytes:  {Name: "/memory/classes/heap/released:bytes"},
		freeBytes:      {Name: "/memory/classes/heap/free:bytes"},
		collections:    {Name: "/gc/cycles/automatic:gc-cycles"},
		allocatedBytes: {Name: "/gc/heap/allocs:bytes"},
	}}
}

// Follow implements Heap.
func (h *GoHeap) Follow(limit, used int64) {
	if limit == 0 || limit > math.MaxInt64/2 {
		h.forHoles = 0
		h.setGoal(h.original)
		return
	}
	metrics.Read(h.samples[:])

	// There is always room above what is alive, such as clients' buffers.
	goal := max(max(limit, used)/4*5, h.read(liveBytes)/16*17) + runtimeOwn
	if h.read(collections) > h.cycles {
		h.allowForHoles(goal, limit/10)
	}
	h.setGoal(min(goal+h.forHoles, h.original))
}

// allowForHoles steers towards one collection for each rest bytes that are allocated.
func (h *GoHeap) allowForHoles(goal, rest int64) {
	perCycle := (h.read(allocatedBytes) - h.allocated) / (h.read(collections) - h.cycles)
	h.cycles = h.read(collections)
	h.allocated = h.read(allocatedBytes)

	if perCycle < rest {
		// No goal below the spans that are in use can be met.
		inUse := h.read(mappedBytes) - h.read(releasedBytes) - h.read(freeBytes)
		h.forHoles = max(h.forHoles, inUse-goal)
	}
	h.forHoles = max(h.forHoles+(rest-perCycle)/2, 0)
}

func (h *GoHeap) read(sample int) int64 { return int64(h.samples[sample].Value.Uint64()) }

func (h *GoHeap) setGoal(goal int64) {
	if goal > h.current || goal < h.current-h.current/64 { // each change stops the world for a moment
		debug.SetMemoryLimit(goal)
		h.current = goal
	}
}
