package testkit

import "runtime"

// BytesAllocated returns how much the whole process allocates while work runs.
func BytesAllocated(work func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}
