package aof

import (
	"errors"

	"miniredis/final/internal/process"
)

// loadEditedLog takes the operator's word that the log is right, whatever its
// checksums and the snapshot say. The start then rewrites it, so that the next needs no such word.
func (l *Log) loadEditedLog(dump dumpFile) error {
	if !l.enabled || len(l.folder.manifest) == 0 {
		return errors.New("aof.accept_edits needs appendonly yes, and a log to accept")
	}
	l.log.Warn("loading the log without checking it; leave aof.accept_edits out from the next start on")
	if err := l.loadLog(); err != nil {
		return err
	}
	if l.marker.id == "" {
		l.marker.id = process.NewID()
	}
	if !dump.found {
		return nil
	}
	l.marker.offset = max(l.marker.offset, dump.marker.offset) // so that the new base is the newer
	return l.Dump.SetAside()
}
