package command

// handicaps is what has been turned off on purpose, to show or test what it does.
type handicaps struct {
	looksUpSingly bool
	expiresLazily bool // for DEBUG SET-ACTIVE-EXPIRE
}

// LookUpSingly keeps Prepare from fetching keys ahead, to show what that buys.
func (h *handicaps) LookUpSingly() { h.looksUpSingly = true }
