package store

import (
	"unsafe"

	"miniredis/final/internal/listpack"
	"miniredis/final/internal/table"
)

// Digits is room to spell an integer in, for a collection that has it packed.
type Digits = listpack.Digits

// dictionary is the large form of a hash, and with no values, of a set.
type dictionary struct {
	entries *table.Table
	boxed   int // bytes of the entries that are too long for their cells
}

func newDictionary() *dictionary { return &dictionary{entries: table.New()} }

func (d *dictionary) get(name []byte) (value []byte, ok bool) {
	if e := d.entries.Find(name, d.entries.Hash(name)); e.Exists() {
		return e.Bytes(), true
	}
	return nil, false
}

func (d *dictionary) set(name, value []byte) (added bool) {
	hash := d.entries.Hash(name)
	old := d.entries.Find(name, hash)
	if old.Exists() {
		d.boxed -= old.BoxedBytes()
	}
	d.boxed += d.entries.Set(old, name, hash, value, nil, table.NoDeadline, 0).BoxedBytes()
	return !old.Exists()
}

func (d *dictionary) delete(name []byte) bool {
	hash := d.entries.Hash(name)
	e := d.entries.Find(name, hash)
	if e.Exists() {
		d.boxed -= e.BoxedBytes()
		d.entries.Delete(e, hash)
	}
	return e.Exists()
}

func (d *dictionary) scan(cursor uint32, visit func(name, value []byte)) (next uint32) {
	return uint32(d.entries.Scan(table.Hash(cursor), func(e table.Entry) { visit(e.Key(), e.Bytes()) }))
}

func (d *dictionary) clone() *dictionary {
	clone := newDictionary()
	for e := range d.entries.Walk {
		clone.set(e.Key(), e.Bytes())
	}
	return clone
}

func (d *dictionary) memory() int { return int(unsafe.Sizeof(*d)) + d.entries.Memory() + d.boxed }

// positions returns where every step-th item of a pack is, for many picks from it.
func positions(p *listpack.Pack, step int) []int {
	all := make([]int, 0, p.Len()/step)
	for i, position := 0, 0; i < p.Len(); i, position = i+1, p.Next(position) {
		if i%step == 0 {
			all = append(all, position)
		}
	}
	return all
}
