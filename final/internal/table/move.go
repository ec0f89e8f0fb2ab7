package table

import "bytes"

// TakeBytes returns the value of an entry that is about to be deleted. A boxed one is not copied.
func (e Entry) TakeBytes() []byte {
	if e.isBoxed() {
		return e.overflow().bytes
	}
	return bytes.Clone(e.Bytes())
}

// TakeKey returns the key, to be kept. A long one is not copied, since nothing ever changes it.
func (e Entry) TakeKey() []byte {
	if key := e.Key(); len(key) > maxKeyInCell {
		return key
	}
	return bytes.Clone(e.Key())
}

// GiveBytes replaces a boxed value, without a copy.
func (e Entry) GiveBytes(value []byte) { e.ownOverflow().bytes = value }
