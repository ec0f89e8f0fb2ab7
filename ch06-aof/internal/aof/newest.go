package aof

import (
	"fmt"
	"strings"

	"miniredis/internal/command"
	"miniredis/internal/disk"
	"miniredis/internal/process"
)

// A start loads the newer of the log and dump.rdb, whatever appendonly says. The
// other is set aside before anything overwrites it. Without markers to compare,
// appendonly yes means the log, as in Redis, and appendonly no is refused.

// dumpFile is what a start knows of dump.rdb before it loads anything.
type dumpFile struct {
	found    bool
	marker   marker
	unlogged bool
}

func (l *Log) inspectDump() (dumpFile, error) {
	header, found, err := l.Dump.ReadHeader()
	return dumpFile{found: found, marker: parseMarker(header[markerField]), unlogged: header[unloggedField] != ""}, err
}

// isNewer reports whether the snapshot is known to have writes past the end of a log.
func (d dumpFile) isNewer(logEnd marker) bool {
	if d.marker.id != logEnd.id {
		return false
	}
	return d.marker.offset > logEnd.offset || (d.marker.offset == logEnd.offset && d.unlogged)
}

func (l *Log) loadDump(dump dumpFile) error {
	l.marker = dump.marker
	if l.marker.id == "" {
		l.marker.id = process.NewID()
	}
	return l.Dump.Load()
}

// loadNewest is for a folder that has a manifest.
func (l *Log) loadNewest(dump dumpFile) error {
	f := l.folder
	end, err := f.end()
	if err != nil {
		return err
	}
	canCompare := end.id != "" && (!dump.found || dump.marker.id == end.id)
	if !canCompare && !l.enabled {
		return l.refuseToGuess(f.dir, dump)
	}

	switch {
	case end.id == "":
		return l.loadUnmarkedLog(dump)
	case dump.marker == end && !dump.unlogged && !l.enabled:
		return l.loadDump(dump) // they hold the same, and this is quicker
	case dump.isNewer(end) && dump.unlogged:
		return l.passOverLog(dump)
	}

	// Where a log really ends shows only once its torn end has been cut.
	if err := l.loadLog(); err != nil {
		return err
	}
	if dump.isNewer(l.marker) {
		return l.passOverLog(dump)
	}
	return l.passOverDump(dump)
}

func (l *Log) loadUnmarkedLog(dump dumpFile) error {
	l.folder.manifest[0].marker = marker{id: process.NewID()}
	if err := l.loadLog(); err != nil {
		return err
	}
	l.markOnceRunning()
	return l.passOverDump(dump)
}

func (l *Log) loadLog() (err error) {
	f := l.folder
	replayer := l.Dispatcher.NewReplayer(command.FromLog)
	for i, listed := range f.manifest {
		if err := l.load(listed, i == len(f.manifest)-1, replayer); err != nil {
			return fmt.Errorf("cannot load %s: %w", f.path(listed.name), err)
		}
	}
	l.log.Info("loaded the append-only file", "folder", f.dir, "keys", l.DB.Len())
	l.Dump.MarkUnchanged()
	l.marker, err = f.end()
	return err
}

func (l *Log) passOverLog(dump dumpFile) (err error) {
	l.log.Warn("the snapshot is newer than the log, so the snapshot is loaded", "snapshot", l.Dump.Path(), "log", l.folder.dir)
	if l.folder.aside, err = disk.AsidePath(l.FS, l.folder.dir); err != nil {
		return err
	}
	return l.loadDump(dump)
}

func (l *Log) passOverDump(dump dumpFile) error {
	if !dump.found || dump.marker == l.marker {
		return nil
	}
	aside, err := disk.AsidePath(l.FS, l.Dump.Path())
	switch {
	case dump.marker.id != l.marker.id:
		l.log.Warn("no marker says whether the snapshot is older; the log is loaded, since appendonly is on", "snapshot", l.Dump.Path())
	case dump.unlogged:
		l.log.Info("the log is newer than the snapshot, so the log is loaded", "snapshot", l.Dump.Path())
	default:
		// Every crash leaves such an earlier state of the log, so only the last of them is kept.
		l.log.Info("the log goes on past the snapshot, so the log is loaded", "snapshot", l.Dump.Path())
		aside = l.Dump.Path() + ".aside"
	}
	l.Dump.SetAside(aside)
	return err
}

func (l *Log) refuseToGuess(logPath string, dump dumpFile) error {
	aside, err := disk.AsidePath(l.FS, logPath)
	if err != nil {
		return err
	}
	problem := fmt.Sprintf("no marker says whether the log %s or the snapshot %s is newer", logPath, l.Dump.Path())
	otherWay := "load the snapshot"
	if !dump.found {
		problem = fmt.Sprintf("there is the log %s, and no snapshot %s", logPath, l.Dump.Path())
		otherWay = "start empty"
	}
	return fmt.Errorf("appendonly is off, but %s. To load the log, start with --appendonly yes. To %s, first run: mv %s %s",
		problem, otherWay, shellQuote(logPath), shellQuote(aside))
}

func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
