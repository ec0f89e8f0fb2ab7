package store

// Memory returns the bytes that all databases hold.
func (db *DB) Memory() (bytes int64) {
	for _, keys := range db.all {
		if bytes += int64(keys.entries.Used()); keys.slots != nil {
			bytes += int64(keys.slots.used)
		}
	}
	return bytes
}

// Memory returns the bytes that a key which exists holds.
func (k *Key) Memory() int { return k.entry.Weight() }

// Reweigh brings Memory up to date after a value has been changed in place.
func (k *Key) Reweigh() {
	if k.Exists() {
		k.keys.entries.Reweigh(k.entry)
	}
}

// Sample returns a random key of the selected database, overdue or not, or a
// missing one if there is none. With volatile, it is one that has a deadline.
func (db *DB) Sample(volatile bool) Key {
	switch ks := db.keys; {
	case volatile && ks.volatileLen() > 0:
		return ks.randomVolatile(db.random)
	case !volatile && ks.len() > 0:
		return ks.keyOf(ks.entries.Nth(db.random.IntN(ks.len())))
	default:
		return Key{}
	}
}

// Remove deletes a key that exists, on behalf of no command.
func (db *DB) Remove(key Key) {
	db.keys.preserve(key)
	(&WritableKey{Key: key}).Delete()
}
