package table

// Walk yields every entry in the order of memory, which is quicker than a scan.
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
