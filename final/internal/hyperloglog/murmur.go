package hyperloglog

import "encoding/binary"

// murmur64A is Austin Appleby's MurmurHash64A. It and its seed are part of the
// format: sketches can be merged only if they hash alike.
func murmur64A(data []byte) uint64 {
	const (
		seed       = 0xadc83b19
		multiplier = 0xc6a4a7935bd1e995
	)
	fold := func(n uint64) uint64 { return n ^ n>>47 }

	hash := seed ^ uint64(len(data))*multiplier
	for ; len(data) >= 8; data = data[8:] {
		word := fold(binary.LittleEndian.Uint64(data)*multiplier) * multiplier
		hash = (hash ^ word) * multiplier
	}
	if len(data) > 0 {
		var tail [8]byte
		copy(tail[:], data)
		hash = (hash ^ binary.LittleEndian.Uint64(tail[:])) * multiplier
	}
	return fold(fold(hash) * multiplier)
}
