package script

import (
	"miniredis/final/internal/command"
	"miniredis/final/internal/slot"
)

// noSlot is that of a run which has named no key yet.
const noSlot = -1

// keepToOneSlot holds a program with a header to the slot of its first key,
// unless it has asked for more. That each key is on this node is the router's business.
func (e *Engine) keepToOneSlot(spec *command.Spec, args [][]byte) error {
	if e.dispatcher.Mode != command.ClusterMode || e.run.flags&(undeclared|allowCrossSlot) != 0 {
		return nil
	}
	for _, key := range spec.KeysIn(args) {
		if e.run.slot == noSlot {
			e.run.slot = slot.Of(key)
		} else if slot.Of(key) != e.run.slot {
			return command.Error("ERR Script attempted to access keys that do not hash to the same slot")
		}
	}
	return nil
}
