package table

// Address names an entry in four bytes and no pointer, for a structure that
// orders the table's entries. It is never 0. It holds while the entry's value
// keeps its size, unless the entry is the Filler of one that is deleted.
type Address uint32

// Address returns where the entry is.
func (e Entry) Address() Address { return Address(e.ref) }

// At returns the entry at an address.
func (t *Table) At(address Address) Entry { return t.pages.entry(ref(address)) }

// Filler returns the entry that would move to e's address if e were deleted.
// That is e itself if none would.
func (t *Table) Filler(e Entry) Entry { return t.pages.last(e.page.class) }
