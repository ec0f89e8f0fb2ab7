package table

// Pages have no gaps, so the entries have an order there: that of memory.

// NewLike returns an empty table with the same hashes, for a copy in which a
// scan of t can go on. Fill it by Walk: in a scan's order, keys would pile up.
func (t *Table) NewLike() *Table {
	like := New()
	like.seed = t.seed
	return like
}

// Nth returns one of the entries, numbered from 0. It takes constant time, and
// a random n is a fair pick.
func (t *Table) Nth(n int) Entry {
	for c := 0; ; c++ {
		if n < t.pages.shelves[c].count {
			return t.pages.shelves[c].nth(n)
		}
		n -= t.pages.shelves[c].count
	}
}

// Walk yields every entry in that order, which is quicker than a scan.
// The table must not change meanwhile.
func (t *Table) Walk(yield func(Entry) bool) {
	for c := range t.pages.shelves {
		for s, n := &t.pages.shelves[c], 0; n < s.count; n++ {
			if !yield(s.nth(n)) {
				return
			}
		}
	}
}
