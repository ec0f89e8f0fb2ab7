package reactor

// SendNow does not wait for the flush phase, and so costs a system call each
// time. It exists to measure what waiting saves.
func (c *Conn) SendNow() {
	if c.canSend() {
		c.send()
	}
}
