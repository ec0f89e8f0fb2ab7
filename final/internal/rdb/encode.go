package rdb

import (
	"encoding/binary"
	"io"
	"maps"
	"math"
	"slices"

	"miniredis/final/internal/store"
)

// AppendHeader appends what comes before the first key.
func AppendHeader(b []byte, aux Aux) []byte {
	b = append(b, magic...)
	for _, name := range slices.Sorted(maps.Keys(aux)) {
		b = appendString(appendString(append(b, opAux), name), aux[name])
	}
	return AppendSelect(b, 0)
}

// AppendSelect says which database the next keys are in.
func AppendSelect(b []byte, database int) []byte { return appendLength(append(b, opSelect), database) }

// AppendKey appends a key with its deadline and value.
func AppendKey(b []byte, key store.Key) []byte { return appendValue(AppendKeyStart(b, key), &key) }

// AppendKeyStart appends what comes before a key's value.
func AppendKeyStart(b []byte, key store.Key) []byte {
	if deadline := key.Deadline(); deadline != store.NoDeadline {
		b = binary.LittleEndian.AppendUint64(append(b, opDeadline), uint64(deadline))
	}
	return appendString(append(b, writtenAs[key.Type()]), key.Name())
}

// writtenAs is the form in which each type is written.
var writtenAs = [...]byte{
	store.StringType: typeString, store.HashType: typeHash, store.SortedSetType: typeSortedSet,
	store.ListType: typeList, store.SetType: typeSet, store.StreamType: typeStream2,
}

func appendValue(b []byte, key *store.Key) []byte {
	if c := key.Collection(); c != nil {
		return appendCollection(b, c, nil)
	}
	return appendString(b, key.Bytes())
}

func appendCollection(b []byte, c store.Collection, to spill) []byte {
	switch value := c.(type) {
	case *store.List:
		return appendList(b, value, to)
	case *store.Set:
		return appendSet(b, value, to)
	case *store.Hash:
		return appendHash(b, value, to)
	case *store.SortedSet:
		return appendSortedSet(b, value, to)
	default:
		return appendStream(b, c.(store.Stream).Stream, to)
	}
}

func appendHash(b []byte, hash *store.Hash, to spill) []byte {
	b = appendLength(b, hash.Len())
	for field, value := range hash.All() {
		if b = appendString(appendString(b, field), value); !to.offer(&b) {
			break
		}
	}
	return b
}

// appendSortedSet writes each score's own bits, so no digit is lost.
func appendSortedSet(b []byte, set *store.SortedSet, to spill) []byte {
	b = appendLength(b, set.Len())
	for member, score := range set.Range(0, set.Len(), false) {
		if b = binary.LittleEndian.AppendUint64(appendString(b, member), math.Float64bits(score)); !to.offer(&b) {
			break
		}
	}
	return b
}

func appendString[T string | []byte](b []byte, s T) []byte {
	return append(appendLength(b, len(s)), s...)
}

func appendLength(b []byte, length int) []byte {
	switch n := uint64(length); {
	case n < 1<<6:
		return append(b, length6Bit|byte(n))
	case n < 1<<14:
		return append(b, length14Bit|byte(n>>8), byte(n))
	case n <= math.MaxUint32:
		return binary.BigEndian.AppendUint32(append(b, length32Bit), uint32(n))
	default:
		return binary.BigEndian.AppendUint64(append(b, length64Bit), n)
	}
}

// Writer passes a header and keys on, and ends the file with their checksum.
type Writer struct {
	To  io.Writer
	sum uint64
}

func (w *Writer) Write(p []byte) (int, error) {
	w.sum = updateChecksum(w.sum, p)
	return w.To.Write(p)
}

// Finish writes the end of the file.
func (w *Writer) Finish() error {
	end := []byte{opEnd}
	_, err := w.To.Write(binary.LittleEndian.AppendUint64(end, updateChecksum(w.sum, end)))
	return err
}
