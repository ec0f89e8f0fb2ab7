package command

import "miniredis/final/internal/store"

// Event is something that has happened to a key, or to a whole database.
type Event struct {
	Kind     EventKind
	Database int
	Key      []byte     // borrowed
	Name     string     // Redis's, such as "lpush"; empty if subscribers are not to hear of it
	Type     store.Type // of the key when the command was done with it; None if it deleted the key
}

// EventKind says who needs to hear of an event.
type EventKind uint8

const (
	// Change is a change to a key by a command.
	Change EventKind = iota
	// Expiry is the end of a key at its deadline, or by eviction.
	Expiry
	// Notice changes nothing that a Change does not also tell of. It is only
	// for those who have subscribed to keyspace notifications.
	Notice
	// Replacement has no key: the database has been flushed, swapped or loaded anew.
	Replacement
)

// Listener hears of every event while it is open. Hear runs in the middle of
// a command, and must not look up keys; [Dispatcher.AfterUnit] is for that.
type Listener struct {
	Open bool
	Hear func(Event)
}

func (d *Dispatcher) listening() bool {
	for _, listener := range d.listeners {
		if listener.Open {
			return true
		}
	}
	return false
}

func (d *Dispatcher) tell(kind EventKind, key []byte, name string, keyType store.Type) {
	event := Event{Kind: kind, Database: d.db.Selected(), Key: key, Name: name, Type: keyType}
	for _, listener := range d.listeners {
		if listener.Open {
			listener.Hear(event)
		}
	}
}

func (d *Dispatcher) tellChange(key *store.WritableKey, event string, emptied bool) {
	if key.TakeCreated() {
		d.tell(Notice, key.Name(), "new", key.Type())
	}
	d.tell(Change, key.Name(), event, key.Type())
	if emptied {
		d.tell(Notice, key.Name(), "del", store.None)
	}
}

// Notify adds an event to a change that has had, or will have, its Changed:
// SET with a lifetime is both "set" and "expire".
func (c *Call) Notify(key *store.WritableKey, event string) {
	key.Reweigh()
	c.dispatcher.tell(Notice, key.Name(), event, key.Type())
}

// ChangedQuietly is Changed for what must be persisted, but that no client can
// watch or wait for, such as a consumer's acknowledgement or a function library.
func (c *Call) ChangedQuietly() {
	c.quietly = true
	c.announce([]byte{}, "")
}

func (c *Call) reweighKeys() {
	var room [4][]byte
	for _, name := range c.spec.AppendKeys(room[:0], c.Args) {
		key := c.DB.Peek(name)
		key.Reweigh()
	}
	c.quietly = false
}

// Replaced tells the listeners that a database has other contents now.
func (d *Dispatcher) Replaced(database int) {
	selected := d.db.Selected()
	d.db.Select(database)
	d.tell(Replacement, nil, "", store.None)
	d.db.Select(selected)
}

// ReplacedAll is Replaced for every database.
func (d *Dispatcher) ReplacedAll() {
	for database := range d.db.Databases() {
		d.Replaced(database)
	}
}

func (d *Dispatcher) expired(name []byte) {
	d.effects.expired(d.db.Selected(), name)
	d.tell(Expiry, name, "expired", store.None)
}

// Evict deletes a key of the selected database to make room.
func (d *Dispatcher) Evict(key store.Key) {
	d.effects.expired(d.db.Selected(), key.Name())
	d.tell(Expiry, key.Name(), "evicted", store.None)
	d.db.Remove(key)
}

func (d *Dispatcher) missed(name []byte) { d.tell(Notice, name, "keymiss", store.None) }
