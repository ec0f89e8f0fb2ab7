package table

import "bytes"

// BoxedFrom is a length from which every value is in a box.
const BoxedFrom = maxCellSize

// TakeBytes returns the value of an entry that is about to be deleted. One in a box is not copied.
func (e Entry) TakeBytes() []byte {
	if e.isBoxed() {
		return e.overflow().bytes
	}
	return bytes.Clone(e.Bytes())
}

// GiveBytes replaces a value that is in a box, without a copy.
func (e Entry) GiveBytes(value []byte) { e.ownOverflow().bytes = value }
