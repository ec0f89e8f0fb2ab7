package command

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// maxErrorCodes is bounded because scripts can make up their own.
const maxErrorCodes = 128

// CountError counts an error reply that Dispatch has not returned.
func (d *Dispatcher) CountError(err error) {
	if _, counted := errors.AsType[Relayed](err); counted {
		return
	}
	d.errorReplies++
	code, _, _ := strings.Cut(errorText(err), " ")
	if _, known := d.errorCodes[code]; known || (len(d.errorCodes) < maxErrorCodes && len(code) <= maxNameLen) {
		d.errorCodes[strings.Clone(code)]++
	}
}

var fieldName = strings.NewReplacer(":", "_", "#", "_", "\r", "_", "\n", "_")

func (d *Dispatcher) writeErrorStats(info *Info) {
	if info.resets {
		clear(d.errorCodes)
	}
	for _, code := range slices.Sorted(maps.Keys(d.errorCodes)) {
		info.Text("errorstat_"+fieldName.Replace(code), fmt.Sprintf("count=%d", d.errorCodes[code]))
	}
}
