package table

import "bytes"

// TakeBytes returns the value of an entry that is about to be deleted. A boxed one is not copied.
func (e Entry) TakeBytes() []byte {
	if e.isBoxed() {
		return e.overflow().bytes
	}
	return bytes.Clone(e.Bytes())
}

// GiveBytes replaces a boxed value, without a copy.
func (e Entry) GiveBytes(value []byte) { e.ownOverflow().bytes = value }
