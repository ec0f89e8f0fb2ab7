package simdisk

// A hint changes no content and makes nothing durable, so here it does nothing.

func (h *handle) Reserve(_, _ int64) error { return nil }
func (h *handle) StartWriteback() error    { return nil }
func (h *handle) DropCache() error         { return nil }
