package evict

import (
	"math"
	"runtime/debug"
	"runtime/metrics"
)

// Heap is the allocator under the data.
type Heap interface {
	// Follow is told the limit and the size of the data, often. It reports
	// whether holes between objects are making the process too large.
	Follow(limit, used int64) (hasHoles bool)
}

// GoHeap is that of this process.
//
// Left alone, Go's collector lets garbage grow until the heap has doubled. So it
// is given a goal for the whole process, a little above the limit.
//
// It cannot always meet that, because it moves nothing. When values change in
// size, the old ones leave holes that the new ones do not fit, until a whole span
// of them has gone. Collecting more often would not close those. Repacking does,
// and until then the goal gives way, so that the collector can rest. No key pays for a hole.
type GoHeap struct {
	original, current int64 // goals
	forHoles          int64 // by how much the goal has given way
	perCycle          int64 // bytes that were allocated between the last collections
	samples           [sampleCount]metrics.Sample
	cycles, allocated int64 // at the last collection that was seen

	sweeps             int64 // collections of any kind
	least, leastBefore int64 // bytes of holes: since the last of those, and before it
}

const (
	liveBytes = iota
	mappedBytes
	releasedBytes
	freeBytes
	holeBytes
	collections // that the goal has caused
	allCollections
	allocatedBytes
	sampleCount
)

// runtimeOwn is for stacks and the collector's tables.
const runtimeOwn = 16 << 20

// fewHoles is how many bytes of holes are not worth closing, however small the data.
const fewHoles = 16 << 20

// NewGoHeap keeps to GOMEMLIMIT, if that is set.
func NewGoHeap() *GoHeap {
	original := debug.SetMemoryLimit(-1)
	return &GoHeap{original: original, current: original, samples: [sampleCount]metrics.Sample{
		liveBytes:      {Name: "/gc/heap/live:bytes"},
		mappedBytes:    {Name: "/memory/classes/total:bytes"},
		releasedBytes:  {Name: "/memory/classes/heap/released:bytes"},
		freeBytes:      {Name: "/memory/classes/heap/free:bytes"},
		holeBytes:      {Name: "/memory/classes/heap/unused:bytes"},
		collections:    {Name: "/gc/cycles/automatic:gc-cycles"},
		allCollections: {Name: "/gc/cycles/total:gc-cycles"},
		allocatedBytes: {Name: "/gc/heap/allocs:bytes"},
	}}
}

// Follow implements Heap.
func (h *GoHeap) Follow(limit, used int64) (hasHoles bool) {
	if limit == 0 || limit > math.MaxInt64/2 {
		h.forHoles = 0
		h.setGoal(h.original)
		return false
	}
	metrics.Read(h.samples[:])

	// There is always room above what is alive, such as clients' buffers.
	goal := max(max(limit, used)/4*5, h.read(liveBytes)/16*17) + runtimeOwn
	over := h.read(mappedBytes) - h.read(releasedBytes) - h.read(freeBytes) - goal
	if cycles := h.read(collections); cycles > h.cycles {
		h.perCycle = (h.read(allocatedBytes) - h.allocated) / (cycles - h.cycles)
		h.cycles = cycles
		h.allocated = h.read(allocatedBytes)
		h.giveWay(over, used/16)
	}
	h.setGoal(min(goal+h.forHoles, h.original))

	holes := h.lastingHoles()
	isTight := over > 0 || h.forHoles > 0 || h.perCycle < used/8
	return isTight && holes > max(used/8, fewHoles)
}

// lastingHoles returns the bytes of holes that new values do not fit. Each
// collection leaves others too, but those are filled before the next.
func (h *GoHeap) lastingHoles() int64 {
	holes := h.read(holeBytes)
	if sweeps := h.read(allCollections); sweeps > h.sweeps {
		h.sweeps = sweeps
		h.leastBefore = h.least
		h.least = holes
	}
	h.least = min(h.least, holes)
	return min(h.least, h.leastBefore)
}

// giveWay steers towards one collection for each rest bytes that are allocated.
// over is by how much the spans that are in use exceed the goal.
func (h *GoHeap) giveWay(over, rest int64) {
	if h.perCycle < rest {
		h.forHoles = max(h.forHoles, over) // less cannot be met
	}
	h.forHoles += (rest - h.perCycle) / 2
	h.forHoles = max(min(h.forHoles, over+4*rest), 0)
}

func (h *GoHeap) read(sample int) int64 { return int64(h.samples[sample].Value.Uint64()) }

func (h *GoHeap) setGoal(goal int64) {
	if goal > h.current || goal < h.current-h.current/64 { // each change stops the world for a moment
		debug.SetMemoryLimit(goal)
		h.current = goal
	}
}
