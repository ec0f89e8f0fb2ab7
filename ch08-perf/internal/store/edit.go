package store

import "miniredis/internal/table"

// appendedBit is in the tag of a string that was changed in place, which in Redis decides its encoding.
const (
	appendedBit  = 0x80
	editedString = byte(StringType) | appendedBit
)

// Appended reports whether a string has been appended to or edited since it was set.
func (k *Key) Appended() bool { return k.Exists() && k.entry.Tag()&appendedBit != 0 }

// SetEdited is SetString for a value that was worked on as bytes.
func (k *WritableKey) SetEdited(value []byte, deadline int64) {
	k.set(value, nil, deadline, editedString)
}

// Edit returns the bytes of a string, to be changed in place. It first creates
// the key if it is missing, and pads the string with zeros to at least length.
func (k *WritableKey) Edit(length int) []byte {
	if !k.Exists() || !k.entry.TryGrow(length, editedString) {
		// The string needs a new cell. If it is to be long, its start is enough to get it a box.
		var start [table.BoxedFrom]byte
		copy(start[:], k.Bytes())
		k.SetEdited(start[:min(length, len(start))], k.Deadline())
		k.entry.TryGrow(length, editedString)
	}
	return k.Bytes()
}

// Append adds to a string that exists.
func (k *WritableKey) Append(suffix []byte) {
	end := len(k.Bytes())
	copy(k.Edit(end + len(suffix))[end:], suffix)
}
