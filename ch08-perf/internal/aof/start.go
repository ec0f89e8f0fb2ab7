package aof

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"miniredis/internal/command"
	"miniredis/internal/disk"
	"miniredis/internal/process"
)

// processors is one each for the loop, a write, an fsync and a snapshot.
const processors = 4

func (l *Log) newFolder() *folder {
	f := &folder{fs: markingFS{l.FS}, dir: filepath.Join(l.Process.Path(l.dir), l.dirname), prefix: l.filename}
	f.tail.settings, f.tail.log = &l.settings, l.log
	f.tail.onSyncError = func(err error) { l.Loop.Post(func() { l.fail(err) }) }
	return f
}

// singleFile is where Redis before 7.0 kept the whole log.
func (l *Log) singleFile() string { return filepath.Join(l.Process.Path(l.dir), l.filename) }

// Supersedes reports whether the log is on, and has newer data than the snapshot
// at dumpPath. A log that was being kept always has. But a base that was written
// with the log off is just another snapshot, and may be the older of the two.
func (l *Log) Supersedes(dumpPath string) (bool, error) {
	if !l.enabled {
		return false, nil
	}
	f := l.newFolder()
	listed, err := readManifest(l.FS, f.manifestPath())
	if errors.Is(err, fs.ErrNotExist) {
		return disk.Exists(l.FS, l.singleFile())
	}
	if err == nil && listed.isSnapshotOnly() {
		base, baseErr := l.FS.Stat(f.path(listed[0].name))
		dump, dumpErr := l.FS.Stat(dumpPath)
		l.outdated = baseErr == nil && dumpErr == nil && dump.ModTime().After(base.ModTime())
	}
	return !l.outdated, err
}

func (l *Log) start() error {
	l.folder = l.newFolder()
	l.folder.hasSource = l.DB.Len() > 0
	if !l.enabled {
		if listed, err := readManifest(l.FS, l.folder.manifestPath()); err == nil && !listed.isSnapshotOnly() {
			l.log.Warn("appendonly is off, so the log in this folder is not loaded", "folder", l.folder.dir)
		}
		return nil
	}
	process.NeedProcessors(processors)
	var moved bool
	err := l.folder.open()
	if err == nil {
		l.folder.removeUnlisted(func(name string) bool { return l.folder.isOurs(name, tempSuffix) })
		moved, err = l.adoptSingleFile()
	}
	switch {
	case err != nil:
	case len(l.folder.manifest) == 0 || l.outdated:
		// The first base is whatever is in memory, so turning the log on keeps
		// what was loaded from dump.rdb.
		l.failure = errors.New("not created yet")
		l.rewriteNow()
		err, l.rewrites = l.failure, 0
	default:
		err = l.resume()
	}
	if err != nil && moved && len(l.folder.manifest) == 1 {
		err = errors.Join(err, l.giveSingleFileBack())
	}
	if err != nil {
		l.folder.close()
	}
	return err
}

// adoptSingleFile moves an old-style log into the folder as its base. The
// manifest is written first, so a start that is cut short can be finished.
func (l *Log) adoptSingleFile() (moved bool, err error) {
	f := l.folder
	if found, err := disk.Exists(l.FS, l.singleFile()); err != nil || !found {
		return false, err
	}
	listed := f.manifest
	if len(listed) == 0 {
		f.sequence, listed = 1, manifest{{name: l.filename, sequence: 1, kind: basePart}}
	}
	if !listed.lists(l.filename) {
		return false, nil
	}
	// One that is there already may be in the cache only, so it is saved in any case.
	if err := f.saveManifest(listed); err != nil {
		return false, err
	}
	if inFolder, err := disk.Exists(l.FS, f.path(l.filename)); err != nil || inFolder {
		return false, err
	}
	err = disk.Rename(l.FS, l.singleFile(), f.path(l.filename))
	return err == nil, err
}

// giveSingleFileBack leaves a log that we cannot load where its writer expects it.
func (l *Log) giveSingleFileBack() error {
	if err := disk.Rename(l.FS, l.folder.path(l.filename), l.singleFile()); err != nil {
		return err
	}
	return errors.Join(fmt.Errorf("it is back at %s", l.singleFile()), l.FS.Remove(l.folder.manifestPath()))
}

// resume loads the files, and goes on appending to the last.
func (l *Log) resume() (err error) {
	f, replayer := l.folder, l.Dispatcher.NewReplayer(command.FromLog)
	for i, listed := range f.manifest {
		if err := l.load(listed, i == len(f.manifest)-1, replayer); err != nil {
			return fmt.Errorf("cannot load %s: %w", f.path(listed.name), err)
		}
	}
	l.log.Info("loaded the append-only file", "folder", f.dir, "keys", l.DB.Len())
	names, err := f.fs.List(f.dir)
	if err != nil {
		return err
	}
	if f.skipNumbersIn(names); f.hasLostData(names) {
		l.log.Warn("a sync of this log has failed; refusing writes until a rewrite succeeds")
		l.failure = errors.New("a sync failed before the restart")
		l.rewriteNow() // if this fails too, it is retried as after any failure
		return nil
	}
	if err := f.reopen(); err != nil {
		return err
	}
	l.sink.Open = true
	l.size, err = f.size()
	l.sizeAtRewrite = l.size
	return err
}

// reopen makes durable what has just been loaded, and opens a log to append to.
// After kill -9 the last writes, and even the manifest's name, may be in the cache only.
func (f *folder) reopen() error {
	if err := f.fs.SyncDir(f.dir); err != nil {
		return err
	}
	last := f.manifest[len(f.manifest)-1]
	open := f.fs.Append
	if last.kind == basePart {
		open = f.fs.Open
	}
	file, err := open(f.path(last.name))
	if err != nil {
		return err
	}
	f.newest, f.mayBeListed = last, true
	if f.tail.open(file); last.kind == basePart {
		return f.startLog(true) // which syncs it, and closes it
	}
	return f.tail.sync()
}
