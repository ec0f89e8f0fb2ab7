package memory

import (
	"os"
	"syscall"
)

// allocate takes a large buffer straight from the system, whose pages are not
// resident until they are written. Go would often clear them all first.
func allocate(size int) []byte {
	if size >= step {
		buffer, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
		if err == nil {
			return buffer
		}
	}
	return make([]byte, size)
}

// free ends the life of a buffer from allocate.
func free(buffer []byte) {
	if len(buffer) >= step {
		_ = syscall.Munmap(buffer) // refuses one that Mmap did not make
	}
}

// discard gives the pages of any large buffer back. It stays valid, and reads as zeros.
func discard(buffer []byte) {
	if len(buffer) >= step {
		// The kernel would round the length up, into bytes that are not ours. It
		// refuses a start inside a page, and then the collector does the job.
		_ = syscall.Madvise(buffer[:len(buffer)-len(buffer)%os.Getpagesize()], syscall.MADV_DONTNEED)
	}
}
