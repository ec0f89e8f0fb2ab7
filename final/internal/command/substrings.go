package command

import (
	"fmt"

	"miniredis/final/internal/config"
	"miniredis/final/internal/resp"
	"miniredis/final/internal/store"
)

const errStringTooLong Error = "ERR string exceeds maximum allowed size (proto-max-bulk-len)"

// Substrings returns the commands on parts of strings, and the option that
// bounds a string's length.
func (d *Dispatcher) Substrings() Feature {
	return Feature{
		Commands: []Spec{
			{Name: "setrange", Arity: 4, Flags: Write | Grows, Keys: oneKey, Handler: setrange,
				Syntax: "key offset value", Summary: "Overwrite a part of a string, padding it with zeros."},
			{Name: "getrange", Arity: 4, Keys: oneKey, Handler: getrange,
				Syntax: "key start end", Summary: "Answer a part of a string."},
			{Name: "substr", Arity: 4, Keys: oneKey, Handler: getrange,
				Syntax: "key start end", Summary: "Another name for GETRANGE."},
			{Name: "lcs", Arity: -3, Keys: KeyRange{1, 2, 1}, Handler: lcs,
				Syntax:  "key1 key2 [LEN] [IDX] [MINMATCHLEN min-match-len] [WITHMATCHLEN]",
				Summary: "Answer the longest common subsequence of two strings."},
		},
		Options: []config.Option{{
			Name: "proto-max-bulk-len", Value: stringLimitValue(&d.bulkLimit), Live: true,
			Help: "longest argument, and longest string that a client can make; from 1mb to 512mb",
		}},
	}
}

// stringLimitValue goes no higher than what every reader of logs and streams
// takes. So whatever was stored can be loaded again, however the option is set then.
func stringLimitValue(target *int64) config.Value {
	const least = 1 << 20
	value := config.Size(target, least)
	value.Set = func(text string) error {
		var size int64
		if config.Size(&size, least).Set(text) != nil || size > resp.MaxBulkLen {
			return fmt.Errorf("%q is not a size from 1mb to 512mb", text)
		}
		*target = size
		return nil
	}
	return value
}

// BulkLimit returns the length of the longest argument that a client may send.
func (d *Dispatcher) BulkLimit() int64 { return d.bulkLimit }

// maxStringLen does not hold a recorded change to our option: it has already happened.
func (c *Call) maxStringLen() int64 {
	if origin := c.Session.Origin; origin == FromLog || origin == FromPrimary {
		return resp.MaxBulkLen
	}
	return c.dispatcher.BulkLimit()
}

// SETRANGE key offset value
func setrange(c *Call) error {
	offset, err := ParseInt(c.Args[2])
	if err != nil {
		return err
	}
	if offset < 0 {
		return Error("ERR offset is out of range")
	}
	key, err := c.Write(c.Args[1], store.StringType)
	if err != nil {
		return err
	}
	if patch := c.Args[3]; len(patch) > 0 {
		if offset > c.maxStringLen()-int64(len(patch)) {
			return errStringTooLong
		}
		copy(key.EditPart(int(offset), int(offset)+len(patch))[offset:], patch)
		c.Changed(&key, "setrange")
	}
	c.Reply.Count(len(key.Bytes()))
	return nil
}

// GETRANGE key start end
func getrange(c *Call) error {
	part, err := parseStringRange(c.Args[2], c.Args[3])
	if err != nil {
		return err
	}
	key, err := c.Read(c.Args[1], store.StringType)
	if err != nil {
		return err
	}
	var from, to int64
	if !part.isBackwards() {
		from, to = part.within(int64(len(key.Bytes())))
	}
	c.Reply.Bulk(key.Bytes()[from:to])
	return nil
}

// stringRange is a range of bytes or bits. It includes both its ends, and -1 is
// the last. Unlike in a list, an end before the beginning means the first.
type stringRange struct{ start, end int64 }

func parseStringRange(start, end []byte) (r stringRange, err error) {
	if r.start, err = ParseInt(start); err == nil {
		r.end, err = ParseInt(end)
	}
	return r, err
}

// isBackwards finds the empty range that within might take for the first item.
func (r stringRange) isBackwards() bool { return r.end < r.start && r.start < 0 }

// within returns the range as the bounds of a slice of length items.
func (r stringRange) within(length int64) (from, to int64) {
	place := func(index int64) int64 {
		if index < 0 {
			return max(length+index, 0)
		}
		return index
	}
	to = min(place(r.end), length-1) + 1
	return min(place(r.start), to), to
}
