package slot

import (
	"iter"
	"math/bits"
)

// Set has a bit for each slot.
type Set [Count / 64]uint64

// Has reports whether a slot is in the set.
func (s *Set) Has(slot int) bool { return s[slot/64]>>(slot%64)&1 != 0 }

// Add puts a slot in.
func (s *Set) Add(slot int) { s[slot/64] |= 1 << (slot % 64) }

// Remove takes a slot out.
func (s *Set) Remove(slot int) { s[slot/64] &^= 1 << (slot % 64) }

// Without returns the slots that other does not have.
func (s *Set) Without(other *Set) (rest Set) {
	for i := range s {
		rest[i] = s[i] &^ other[i]
	}
	return rest
}

// All yields the slots in order. The current one may be removed meanwhile.
func (s *Set) All(yield func(slot int) bool) {
	for i := range s {
		for word := s[i]; word != 0; word &= word - 1 {
			if !yield(i*64 + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// Ranges yields the first and last slot of each unbroken run.
func (s *Set) Ranges() iter.Seq2[int, int] {
	return func(yield func(first, last int) bool) {
		for first := s.next(0, 0); first < Count; {
			end := s.next(first, ^uint64(0))
			if !yield(first, end-1) {
				return
			}
			first = s.next(end, 0)
		}
	}
}

// next finds, from a slot on, the first whose bit differs from those of skipped.
func (s *Set) next(from int, skipped uint64) int {
	for ; from < Count; from = (from/64 + 1) * 64 {
		if word := (s[from/64] ^ skipped) >> (from % 64); word != 0 {
			return from + bits.TrailingZeros64(word)
		}
	}
	return Count
}
