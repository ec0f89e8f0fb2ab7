package table

import "unsafe"

// Memory returns how many bytes the table keeps allocated, in constant time. It
// leaves out what boxes point to: see [Entry.BoxedBytes].
func (t *Table) Memory() int {
	size := int(unsafe.Sizeof(*t)) + slotSize*(t.index.slotCount+cap(t.index.directory)+cap(t.pages.byNumber)+cap(t.guesses.slots)) +
		cap(t.pages.shelves)*int(unsafe.Sizeof(shelf{}))
	for i := range t.pages.shelves {
		if pages := t.pages.shelves[i].pages; len(pages) > 0 {
			// Only a shelf's last page may be smaller than the first.
			size += (len(pages)-1)*pages[0].memory() + pages[len(pages)-1].memory()
		}
	}
	return size
}

func (p *page) memory() int {
	return int(unsafe.Sizeof(*p)) + cap(p.cells) + cap(p.boxes)*boxSize + cap(p.overflows)*overflowSize
}

// BoxedBytes returns how many bytes are allocated for a key and value that do not fit their cell.
func (e Entry) BoxedBytes() int {
	if !e.isBoxed() {
		return 0
	}
	if key := e.overflow().key; key != nil {
		return cap(*key) + cap(e.overflow().bytes)
	}
	return cap(e.overflow().bytes)
}
