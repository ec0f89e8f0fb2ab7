package rdb

import (
	"iter"

	"miniredis/final/internal/store"
)

const pieceSize = 64 << 10

// Pieces yields the encoding of a collection bit by bit. Each piece is valid until
// the next, and the collection must not change before the last.
func Pieces(c store.Collection) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		wanted := true
		last := appendCollection(nil, c, func(piece []byte) bool {
			wanted = wanted && yield(piece)
			return wanted
		})
		if wanted {
			yield(last)
		}
	}
}

// spill takes the pieces of an encoding, and says whether it wants more. With
// none, the encoding stays in one piece.
type spill func(piece []byte) (more bool)

// offer is called between two entries.
func (s spill) offer(b *[]byte) (more bool) {
	if s == nil || len(*b) < pieceSize {
		return true
	}
	more, *b = s(*b), (*b)[:0]
	return more
}
