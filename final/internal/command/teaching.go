package command

// LookUpSingly keeps Prepare from fetching keys ahead, to show what that buys.
func (d *Dispatcher) LookUpSingly() { d.looksUpSingly = true }
