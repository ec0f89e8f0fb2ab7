package command

import (
	"time"

	"miniredis/final/internal/resp"
	"miniredis/final/internal/store"
)

func objectSpec() Spec {
	about := func(name string, answer func(*Call, *store.Key) error, summary, differs string) Spec {
		return Spec{Name: name, Arity: 3, Keys: KeyRange{2, 2, 1}, Syntax: "key", Summary: summary, Differs: differs, Handler: func(c *Call) error {
			if key := c.DB.Inspect(c.Args[2]); key.Exists() {
				return answer(c, &key)
			}
			c.Reply.Null()
			return nil
		}}
	}
	return Spec{Name: "object", Arity: -2, Summary: "Look inside a value.", Subcommands: []Spec{
		about("encoding", encoding, "Answer how a value is stored.", "Strings have one representation, and get the name that Redis would give."),
		about("idletime", idleTime, "Answer the seconds since a key was used.", ""),
		about("freq", frequency, "Answer a key's counter of uses.", ""),
		about("refcount", referenceCount, "Answer how many keys share a value.", "Always 1, since small integers are not shared."),
	}}
}

// maxShortString is the longest string that Redis embeds in its object header.
const maxShortString = 44

func encoding(c *Call, key *store.Key) error {
	switch _, isInteger := resp.ParseInt(key.Bytes()); {
	case key.Collection() != nil:
		c.Reply.BulkString(key.Collection().Encoding())
	case key.Appended() || len(key.Bytes()) > maxShortString:
		c.Reply.BulkString("raw")
	case isInteger && !key.IsFloat():
		c.Reply.BulkString("int")
	default:
		c.Reply.BulkString("embstr")
	}
	return nil
}

const switchingPolicies = " Please note that when switching between policies at runtime LRU and LFU data will take some time to adjust."

func idleTime(c *Call, key *store.Key) error {
	if c.DB.Usage.ByFrequency {
		return Error("ERR An LFU maxmemory policy is selected, idle time not tracked." + switchingPolicies)
	}
	c.Reply.Int(int64(c.DB.Idle(key) / time.Second))
	return nil
}

func frequency(c *Call, key *store.Key) error {
	if !c.DB.Usage.ByFrequency {
		return Error("ERR An LFU maxmemory policy is not selected, access frequency not tracked." + switchingPolicies)
	}
	c.Reply.Count(c.DB.Frequency(key))
	return nil
}

func referenceCount(c *Call, _ *store.Key) error {
	c.Reply.Count(1)
	return nil
}
