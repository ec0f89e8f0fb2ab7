package evict

import (
	"math"
	"runtime/debug"
	"runtime/metrics"
)

// Heap is the allocator under the data.
type Heap interface {
	// Follow is told the limit and the size of the data, ten times a second.
	Follow(limit, used int64)
}

// GoHeap is that of this process. Left alone, Go's collector lets garbage grow
// until the heap has doubled, and a limit of 1 GB would need 2 GB of memory.
type GoHeap struct {
	original, current int64
}

// NewGoHeap keeps to GOMEMLIMIT, if that is set.
func NewGoHeap() *GoHeap {
	original := debug.SetMemoryLimit(-1)
	return &GoHeap{original, original}
}

// Follow has the collector keep the process within a fifth above the limit. But
// it always leaves room above what is alive, such as clients' buffers, or the
// collector would run without pause.
func (h *GoHeap) Follow(limit, used int64) {
	const runtimeOwn = 16 << 20
	wanted := h.original
	if limit > 0 && limit < math.MaxInt64/2 {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		wanted = min(wanted, max(max(limit, used)/5*6, int64(live[0].Value.Uint64())/8*9)+runtimeOwn)
	}
	if wanted > h.current || wanted < h.current-h.current/64 { // each change stops the world for a moment
		debug.SetMemoryLimit(wanted)
		h.current = wanted
	}
}
