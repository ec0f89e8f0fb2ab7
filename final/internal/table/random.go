package table

// Nth returns one of the entries, numbered from 0 in no particular order. Pages
// have no gaps, so it takes constant time, and a random n is a fair pick.
func (t *Table) Nth(n int) Entry {
	for c := 0; ; c++ {
		if n < t.pages.shelves[c].count {
			return t.pages.shelves[c].nth(n)
		}
		n -= t.pages.shelves[c].count
	}
}
