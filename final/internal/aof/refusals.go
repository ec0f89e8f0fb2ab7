package aof

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"miniredis/final/internal/disk"
)

// Where only the operator can know which data is wanted, the start is refused,
// and the message has the command for each way out.

func (l *Log) refuseToGuess(logPath string, dump dumpFile) error {
	moveLog, err := l.moveCommand(logPath)
	if err != nil {
		return err
	}
	problem := fmt.Sprintf("nothing says whether the log %s or the snapshot %s is newer", logPath, l.Dump.Path())
	otherWay := "load the snapshot"
	if !dump.found {
		problem = fmt.Sprintf("there is the log %s, and no snapshot %s", logPath, l.Dump.Path())
		otherWay = "start empty"
	}
	return fmt.Errorf("appendonly is off, but %s. To load the log, start with --appendonly yes. To %s, first run: %s", problem, otherWay, moveLog)
}

// refuseEmptyDump guards the classic rescue. FLUSHALL is saved at once, and
// whoever then cuts it off the log has made the log the older of the two.
func (l *Log) refuseEmptyDump() error {
	moveLog, logErr := l.moveCommand(l.folder.dir)
	moveDump, dumpErr := l.moveCommand(l.Dump.Path())
	if err := errors.Join(logErr, dumpErr); err != nil {
		return err
	}
	return fmt.Errorf("the snapshot %s is newer than the log %s, but empty, as if a FLUSHALL had been cut off the log. "+
		"To start empty, first run: %s\nTo load the log, first run: %s", l.Dump.Path(), l.folder.dir, moveLog, moveDump)
}

// refuseIfLogIsElsewhere is for a snapshot whose log has gone on in a place that the options do not name.
func (l *Log) refuseIfLogIsElsewhere(dump dumpFile) error {
	if dump.manifestPath == "" || dump.manifestPath == l.folder.manifestPath() {
		return nil
	}
	listed, err := readManifest(l.FS, dump.manifestPath)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	other := folder{fs: l.FS, dir: filepath.Dir(dump.manifestPath), manifest: listed}
	end, err := other.end()
	if err != nil || end.id != dump.marker.id || end.offset <= dump.marker.offset {
		return err
	}
	moveLog, err := l.moveCommand(other.dir)
	if err != nil {
		return err
	}
	filename := strings.TrimSuffix(filepath.Base(dump.manifestPath), ".manifest")
	return fmt.Errorf("the log %s is newer than the snapshot %s, and the options pass over it. "+
		"To load it, start with --aof.dir %s --appenddirname %s --appendfilename %s\nTo go on without it, first run: %s",
		dump.manifestPath, l.Dump.Path(), shellQuote(filepath.Dir(other.dir)), shellQuote(filepath.Base(other.dir)), shellQuote(filename), moveLog)
}

// moveCommand returns the shell command that gets a file or folder out of the way.
func (l *Log) moveCommand(path string) (string, error) {
	aside, err := disk.AsidePath(l.FS, path)
	return "mv " + shellQuote(path) + " " + shellQuote(aside), err
}

func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
