package store

import "miniredis/final/internal/quicklist"

// List is a sequence of strings.
type List struct{ quicklist.List }

// NewList returns an empty list under this database's limits.
func (db *DB) NewList() *List { return &List{quicklist.New(&db.Limits.List)} }

// Type returns ListType.
func (l *List) Type() Type { return ListType }

// Encoding returns "listpack" while the list is short, and otherwise "quicklist".
func (l *List) Encoding() string {
	if l.IsChain() {
		return "quicklist"
	}
	return "listpack"
}

// Clone returns a copy.
func (l *List) Clone() Collection { return &List{l.Copy()} }
