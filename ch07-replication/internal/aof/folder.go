package aof

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"miniredis/internal/disk"
)

// folder is the files, laid out as Redis 7 lays them out:
//
//	appendonly.aof.manifest      lists the others, in order
//	appendonly.aof.2.base.rdb    a snapshot
//	appendonly.aof.2.incr.aof    the effects since
//
// A file counts only once the manifest lists it, and the manifest is replaced
// in one step. The methods block, and are for the worker and for start-up.
type folder struct {
	fs     disk.FS
	dir    string
	prefix string
	tail   tail
	unlock func()

	aside      string // where to keep the log before a rewrite replaces it; empty if it need not be kept
	nextMarker marker // for the base that is being installed

	manifest    manifest
	sequence    int  // the highest number given to a file
	newest      part // the log that tail has open
	mayBeListed bool // whether a manifest on disk may list newest
	hasSource   bool // whether a first base without a manifest may be passed over
	temps       int  // the loop's count of the names that tempPath has given
}

func (f *folder) path(name string) string { return filepath.Join(f.dir, name) }

func (f *folder) manifestPath() string { return f.path(f.prefix + ".manifest") }

func (f *folder) tempPath() string {
	f.temps++
	return f.path(fmt.Sprintf("%s.%d.tmp", f.prefix, f.temps))
}

// lockPath lets logs of other names share the folder, as they may in Redis.
func (f *folder) lockPath() string {
	if f.prefix == usualFilename {
		return f.dir
	}
	return f.path(f.prefix + ".lock")
}

// open claims the folder and reads the manifest, if there is one.
func (f *folder) open() error {
	if f.unlock != nil {
		return nil
	}
	if err := disk.MakeDir(f.fs, f.dir); err != nil {
		return err
	}
	unlock, err := f.fs.Lock(f.lockPath())
	if errors.Is(err, disk.ErrLocked) {
		return fmt.Errorf("%s is %w; give this one its own --dir", f.dir, disk.ErrLocked)
	}
	if err != nil {
		return err
	}
	if f.manifest, err = readManifest(f.fs, f.manifestPath()); errors.Is(err, fs.ErrNotExist) {
		err = f.refuseUnlistedData()
	}
	if err != nil {
		unlock()
		return err
	}
	for _, listed := range f.manifest {
		f.sequence = max(f.sequence, listed.sequence)
	}
	f.unlock = unlock
	return nil
}

func (f *folder) close() {
	f.tail.abandon()
	if f.unlock != nil {
		f.unlock()
		f.unlock = nil
	}
}

func (f *folder) startLog(continues bool) error {
	if !continues {
		f.tail.abandon()
	} else if err := f.tail.finish(); err != nil {
		// Unsynced, a power cut could take this log's end and leave the next.
		return err
	}
	if f.newest.name != "" && !f.mayBeListed {
		_ = f.fs.Remove(f.path(f.newest.name)) // from a recovery that failed
	}
	f.sequence++
	f.newest = part{name: fmt.Sprintf("%s.%d.incr.aof", f.prefix, f.sequence), sequence: f.sequence, kind: logPart}
	f.mayBeListed = false
	file, err := f.fs.Create(f.path(f.newest.name))
	if err != nil {
		return err
	}
	f.tail.open(file)
	if err := f.fs.SyncDir(f.dir); err != nil || !continues {
		return err
	}
	return f.saveManifest(append(slices.Clone(f.manifest), f.newest))
}

// installBase returns the size of the files that are left.
func (f *folder) installBase(temp string) (size int64, err error) {
	var logs manifest
	if f.newest.name != "" {
		logs = manifest{f.newest}
	} else {
		f.sequence++
	}
	base := part{name: fmt.Sprintf("%s.%d.base.rdb", f.prefix, f.sequence), sequence: f.sequence, kind: basePart}
	if err := disk.Rename(f.fs, temp, f.path(base.name)); err != nil {
		return 0, err
	}
	old := f.manifest
	if err := f.saveManifest(append(manifest{base}, logs...)); err != nil {
		return 0, err
	}
	f.removeUnlisted(func(name string) bool { return old.lists(name) || f.isOurs(name, dataSuffix) })
	return f.size()
}

func (f *folder) saveManifest(m manifest) error {
	if m[0].marker.id == "" {
		m[0].marker = f.nextMarker
	}
	err := disk.Replace(f.fs, f.manifestPath(), func(w io.Writer) error {
		_, err := w.Write(m.encode())
		return err
	})
	if !isUndone(err) {
		f.mayBeListed = true // even after a failure, the disk may have the new manifest
	}
	if err == nil {
		f.manifest = m
	}
	return err
}

// removeNewBase gives back the room of a base that no manifest has come to list.
func (f *folder) removeNewBase() {
	f.removeUnlisted(func(name string) bool { return name == fmt.Sprintf("%s.%d.base.rdb", f.prefix, f.sequence) })
}

func (f *folder) size() (total int64, err error) {
	for _, listed := range f.manifest {
		info, err := f.fs.Stat(f.path(listed.name))
		if err != nil {
			return 0, err
		}
		total += info.Size()
	}
	return total, nil
}

var (
	dataSuffix = regexp.MustCompile(`^\.\d+\.(base\.rdb|base\.aof|incr\.aof)$`)
	tempSuffix = regexp.MustCompile(`^\.\d+\.tmp$`)
)

func (f *folder) isOurs(name string, suffix *regexp.Regexp) bool {
	rest, ok := strings.CutPrefix(name, f.prefix)
	return ok && suffix.MatchString(rest)
}

// skipNumbersIn keeps a new log from taking the name of an unlisted one that a
// crash has left. Emptying that file is not durable, so its content could come back.
func (f *folder) skipNumbersIn(names []string) {
	for _, name := range names {
		if f.isOurs(name, dataSuffix) {
			digits, _, _ := strings.Cut(name[len(f.prefix)+1:], ".")
			if number, err := strconv.ParseUint(digits, 10, 30); err == nil {
				f.sequence = max(f.sequence, int(number))
			}
		}
	}
}

// removeUnlisted ignores failures: a file that stays only takes up room.
func (f *folder) removeUnlisted(obsolete func(name string) bool) {
	names, _ := f.fs.List(f.dir)
	for _, name := range names {
		if obsolete(name) && !f.manifest.lists(name) {
			_ = f.fs.Remove(f.path(name))
		}
	}
}

// emptyBaseSize is the size of a base with no keys.
const emptyBaseSize = 32

// refuseUnlistedData keeps a lost manifest from becoming lost data. Only a
// first start that was cut short leaves files without one: an empty log, and a
// base 1 that is empty too or a copy of the dump.rdb that has just been loaded.
func (f *folder) refuseUnlistedData() error {
	names, err := f.fs.List(f.dir)
	for _, name := range names {
		isFirstBase := name == f.prefix+".1.base.rdb"
		if !f.isOurs(name, dataSuffix) || (isFirstBase && f.hasSource) {
			continue
		}
		if info, err := f.fs.Stat(f.path(name)); err != nil || (info.Size() > 0 && (!isFirstBase || info.Size() > emptyBaseSize)) {
			return fmt.Errorf("%s is missing, though %s holds data; restore it, or move the folder away", f.manifestPath(), name)
		}
	}
	return err
}
