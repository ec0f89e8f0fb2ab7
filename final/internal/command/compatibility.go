package command

// Compatibility returns the commands that a real Redis puts in its logs, even
// if its clients have sent only commands that we have.
func Compatibility() Feature {
	return Feature{Commands: []Spec{
		{Name: "hmset", Arity: -4, Flags: Write, Keys: oneKey, Handler: hmset, Summary: "HSET, answering OK."},
	}}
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
