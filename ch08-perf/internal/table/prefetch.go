package table

const prefetchGroup = 64

// Prefetch brings the slots and cells of keys into the processor's cache.
//
// A look-up waits for memory twice, and the second address depends on the first.
// But the processor can wait for many loads at once if they do not depend on
// each other and stand close together. So the addresses are worked out first,
// and then loaded in a loop that does nothing else. It changes nothing and keeps nothing.
func (t *Table) Prefetch(keys [][]byte) {
	var hashes [prefetchGroup]Hash
	var homes [prefetchGroup]*slot
	var cells [prefetchGroup][]byte
	var sum uint64
	for len(keys) > 0 {
		group := keys[:min(len(keys), prefetchGroup)]
		keys = keys[len(group):]
		for i, key := range group {
			hashes[i] = t.Hash(key)
			s := t.index.segmentOf(hashes[i])
			homes[i] = &s.slots[s.home(hashes[i])]
		}
		for _, home := range homes[:len(group)] {
			sum += uint64(*home)
		}
		found := cells[:0]
		for _, hash := range hashes[:len(group)] {
			s := t.index.segmentOf(hash)
			for i := s.home(hash); s.slots[i] != empty; i = s.after(i) {
				if s.slots[i].hash() == hash {
					e := t.pages.entry(s.slots[i].ref())
					found = append(found, e.cell()[:e.page.class.cellSize()])
					break
				}
			}
		}
		for _, cell := range found {
			sum += uint64(cell[0]) + uint64(cell[len(cell)-1]) // it may lie across two cache lines
		}
	}
	t.touched = sum // or the compiler would drop the loads as useless
}
