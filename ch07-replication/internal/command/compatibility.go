package command

import "math"

// Compatibility returns the commands that a real Redis puts in its logs, even
// if its clients have sent only commands that we have.
func Compatibility() Feature {
	return Feature{Commands: []Spec{
		{Name: "select", Arity: 2, Handler: selectDB, Summary: "Choose a database; there is only 0."},
		{Name: "unlink", Arity: -2, Flags: Write, Handler: del, Summary: "Another name for DEL."},
		{Name: "hmset", Arity: -4, Flags: Write, Handler: hmset, Summary: "HSET, answering OK."},
	}}
}

// SELECT index
func selectDB(c *Call) error {
	switch index, err := ParseInt(c.Args[1]); {
	case err != nil:
		return err
	case index < math.MinInt32 || index > math.MaxInt32:
		return Error("ERR value is out of range, value must between -2147483648 and 2147483647")
	case index != 0:
		return Error("ERR DB index is out of range")
	default:
		c.Reply.OK()
		return nil
	}
}

// HMSET key field value [field value ...]
func hmset(c *Call) error {
	if len(c.Args)%2 == 1 {
		return WrongArity("hmset")
	}
	start := len(c.Reply.Bytes())
	if err := hset(c); err != nil {
		return err
	}
	c.Reply.rewind(start)
	c.Reply.OK()
	return nil
}
