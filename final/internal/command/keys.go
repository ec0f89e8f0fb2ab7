package command

import (
	"miniredis/final/internal/config"
	"miniredis/final/internal/glob"
	"miniredis/final/internal/resp"
	"miniredis/final/internal/store"
)

// Keys returns the commands that work on keys of any type.
func Keys(db *store.DB) Feature {
	return Feature{
		Commands: []Spec{
			{Name: "del", Arity: -2, Flags: Write | Fast, Keys: allKeys, Handler: del, Syntax: "key [key ...]", Summary: "Delete keys."},
			{Name: "unlink", Arity: -2, Flags: Write | Fast, Keys: allKeys, Handler: del, Syntax: "key [key ...]",
				Summary: "Another name for DEL, since memory is always freed in the background."},
			{Name: "exists", Arity: -2, Flags: Fast, Keys: allKeys, Handler: exists, Syntax: "key [key ...]", Summary: "Count the keys that exist."},
			{Name: "touch", Arity: -2, Flags: Fast, Keys: allKeys, Handler: touch, Syntax: "key [key ...]", Summary: "Count the keys that exist, as a use of them."},
			{Name: "type", Arity: 2, Flags: Fast, Keys: oneKey, Handler: typeOf, Syntax: "key", Summary: "Answer the type of a key."},
			{Name: "keys", Arity: 2, Flags: Read, Handler: keys, Syntax: "pattern", Summary: "Answer every key that matches a pattern.",
				Differs: "The pattern ** matches the empty key, as * does."},
			{Name: "randomkey", Arity: 1, Flags: Read, Handler: randomKey, Summary: "Answer the name of any key."},
			objectSpec(),
		},
		Options: append(limitOptions(db, "hash", &db.Limits.Hash), limitOptions(db, "zset", &db.Limits.SortedSet)...),
	}
}

func limitOptions(db *store.DB, kind string, limit *store.Limit) []config.Option {
	return []config.Option{
		{Name: kind + "-max-listpack-entries", Aliases: []string{kind + "-max-ziplist-entries"},
			Value: config.Int(&limit.Entries, 0, resp.MaxArrayLen), Help: "the most entries of a small " + kind, Live: true, Apply: db.LimitsChanged},
		{Name: kind + "-max-listpack-value", Aliases: []string{kind + "-max-ziplist-value"},
			Value: config.Size(&limit.Bytes, 0), Help: "the longest entry of a small " + kind, Live: true, Apply: db.LimitsChanged},
	}
}

// DEL key [key ...]
func del(c *Call) error {
	deleted := 0
	for _, name := range c.Args[1:] {
		if key := c.DB.Replace(name); key.Exists() {
			key.Delete()
			c.Changed(&key, "del")
			deleted++
		}
	}
	c.Reply.Count(deleted)
	return nil
}

// EXISTS key [key ...]
func exists(c *Call) error { return countKeys(c, c.DB.Inspect) }

// TOUCH key [key ...]
func touch(c *Call) error {
	c.DB.Usage.Unrecorded = false // until the next command
	return countKeys(c, c.DB.Read)
}

func countKeys(c *Call, lookUp func(name []byte) store.Key) error {
	found := 0
	for _, name := range c.Args[1:] {
		if key := lookUp(name); key.Exists() {
			found++
		}
	}
	c.Reply.Count(found)
	return nil
}

// TYPE key
func typeOf(c *Call) error {
	key := c.DB.Inspect(c.Args[1])
	c.Reply.Status(key.Type().String())
	return nil
}

// KEYS pattern
//
// It looks at every key, and every client waits meanwhile.
func keys(c *Call) error {
	var names []string
	for key := range c.DB.All() {
		if glob.Match(c.Args[1], key.Name()) {
			names = append(names, string(key.Name()))
		}
	}
	c.Reply.Strings(names)
	return nil
}

// RANDOMKEY
func randomKey(c *Call) error {
	if key := c.DB.RandomKey(); key.Exists() {
		c.Reply.Bulk(key.Name())
	} else {
		c.Reply.Null()
	}
	return nil
}
