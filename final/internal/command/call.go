package command

import "miniredis/final/internal/store"

// Call is one run of one command.
type Call struct {
	// Args starts with the command's name. The arguments are borrowed from the
	// connection's input, and are gone when the handler returns.
	Args    [][]byte
	Session *Session
	Reply   *Reply
	DB      *store.DB
	Now     int64 // Unix milliseconds; it stands still during the command

	spec       *Spec
	dispatcher *Dispatcher
	changed    bool
	quietly    bool // some change has had no key to reweigh
	hasEffect  bool
	inRun      bool // it may be timed together with its neighbours
}

// IsClientWrite reports whether a client is asking for a change, which a guard
// may refuse. A recorded change has already happened.
func (c *Call) IsClientWrite() bool { return c.Flags()&Write != 0 && c.Session.Origin == FromClient }

// Flags returns those of the command. EXEC has those of the commands that it will run.
func (c *Call) Flags() Flags {
	if c.Session.Queued != 0 && c.spec.Name == "exec" {
		return c.Session.Queued
	}
	return c.spec.Flags
}

// WillBeQueued reports whether the command is going into a transaction.
func (c *Call) WillBeQueued() bool {
	return c.Session.Divert != nil && c.spec.Name != "exec" && c.spec.Name != "discard" && c.spec.Flags&Open == 0
}

// Spec returns the command or subcommand that is being run.
func (c *Call) Spec() *Spec { return c.spec }

// Nested reports whether the command runs inside another: EXEC, or a script.
func (c *Call) Nested() bool { return c.dispatcher.effects.depth > 1 }

// Read looks up a key that must be missing or of the wanted type.
func (c *Call) Read(name []byte, want store.Type) (store.Key, error) {
	key := c.DB.Read(name)
	return key, checkType(&key, want)
}

// Write is Read for a key that the command may change.
func (c *Call) Write(name []byte, want store.Type) (store.WritableKey, error) {
	key := c.DB.Write(name)
	return key, checkType(&key.Key, want)
}

func checkType(key *store.Key, want store.Type) error {
	if key.Exists() && key.Type() != want {
		return ErrWrongType
	}
	return nil
}

// Changed must follow every change to a key. It is the one place where the
// rest of the server hears of it. The event is Redis's name for what happened.
func (c *Call) Changed(key *store.WritableKey, event string) {
	collection := key.Collection()
	emptied := collection != nil && collection.Len() == 0 && collection.Type() != store.StreamType
	if c.dispatcher.listening() {
		c.dispatcher.tellChange(key, event, emptied)
	}
	if emptied {
		key.Delete()
	}
	key.Reweigh()
	c.announce(key.Name(), event)
}

// ChangedAll is Changed for a change to the whole database.
func (c *Call) ChangedAll(event string) { c.announce(nil, event) }

func (c *Call) announce(name []byte, event string) {
	c.changed = true
	for _, onChange := range c.dispatcher.onChange {
		onChange(name, event)
	}
}
