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

// AppendLibraries appends the source code of function libraries.
func AppendLibraries(b []byte, libraries []string) []byte {
	for _, code := range libraries {
		b = appendString(append(b, opFunction), code)
	}
	return b
}

// AppendKey appends a key with its deadline and value. A collection is encoded
// in one go, so a huge one stalls the loop for as long as that takes.
func AppendKey(b []byte, key store.Key) []byte {
	if deadline := key.Deadline(); deadline != store.NoDeadline {
		b = binary.LittleEndian.AppendUint64(append(b, opDeadline), uint64(deadline))
	}
	return appendValue(appendString(append(b, writtenAs[key.Type()]), key.Name()), &key)
}

// writtenAs is the form in which each type is written.
var writtenAs = [...]byte{
	store.StringType: typeString, store.HashType: typeHash, store.SortedSetType: typeSortedSet,
	store.ListType: typeList, store.SetType: typeSet, store.StreamType: typeStream2,
}

func appendValue(b []byte, key *store.Key) []byte {
	switch value := key.Collection().(type) {
	case *store.List:
		return appendList(b, value)
	case *store.Set:
		return appendSet(b, value)
	case *store.Hash:
		return appendHash(b, value)
	case *store.SortedSet:
		return appendSortedSet(b, value)
	case store.Stream:
		return appendStream(b, value.Stream)
	default:
		return appendString(b, key.Bytes())
	}
}

func appendHash(b []byte, hash *store.Hash) []byte {
	b = appendLength(b, hash.Len())
	for field, value := range hash.All() {
		b = appendString(appendString(b, field), value)
	}
	return b
}

// appendSortedSet writes each score's own bits, so no digit is lost.
func appendSortedSet(b []byte, set *store.SortedSet) []byte {
	b = appendLength(b, set.Len())
	for member, score := range set.Range(0, set.Len(), false) {
		b = binary.LittleEndian.AppendUint64(appendString(b, member), math.Float64bits(score))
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
