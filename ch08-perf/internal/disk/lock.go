package disk

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// A lock is flock(2) on an open file or folder. The kernel drops it when the
// process ends, so not even kill -9 leaves anything locked.
//
// Over NFS, the lock needs a descriptor that is open for writing, which a folder
// cannot have. There a file inside the folder is locked too.

// folderLockName is the name of that file.
const folderLockName = ".lock"

// nfsType is how statfs(2) names NFS on Linux.
const nfsType = 0x6969

// locker is flock(2).
type locker func(fd, how int) error

// Lock implements FS.
func (System) Lock(path string) (unlock func(), err error) { return locker(unix.Flock).lock(path) }

func (flock locker) lock(path string) (unlock func(), err error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return flock.lockFolder(path)
	}
	return flock.lockFile(path)
}

func (flock locker) lockFolder(path string) (unlock func(), err error) {
	folder, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	closeFolder := func() { _ = folder.Close() }
	err = flock.take(folder)
	if errors.Is(err, ErrLocked) {
		closeFolder()
		return nil, err
	}
	// Where NFS does grant this lock, other machines do not see it.
	if err == nil && !isOnNFS(path) {
		return closeFolder, nil
	}
	unlockFile, err := flock.lockFile(filepath.Join(path, folderLockName))
	if err != nil {
		closeFolder()
		return nil, err
	}
	return func() {
		unlockFile()
		closeFolder()
	}, nil
}

func isOnNFS(path string) bool {
	var info unix.Statfs_t
	return unix.Statfs(path, &info) == nil && info.Type == nfsType
}

func (flock locker) lockFile(path string) (unlock func(), err error) {
	_, err = os.Stat(path)
	isNew := errors.Is(err, fs.ErrNotExist)
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if err := flock.take(file); err != nil && !hasNoLocks(err) {
		if isNew && !errors.Is(err, ErrLocked) {
			_ = os.Remove(path)
		}
		_ = file.Close()
		return nil, err
	}
	// The last owner may have removed the file between our open and our lock.
	locked, _ := file.Stat()
	named, _ := os.Stat(path)
	if !os.SameFile(locked, named) {
		_ = file.Close()
		return flock.lockFile(path)
	}
	return func() {
		if isNew { // one that a crash has left stays, since a start that is refused must touch nothing
			_ = os.Remove(path)
		}
		_ = file.Close()
	}, nil
}

func (flock locker) take(file *os.File) error {
	err := flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		err = ErrLocked
	}
	if err != nil {
		return &fs.PathError{Op: "lock", Path: file.Name(), Err: err}
	}
	return nil
}

// hasNoLocks tells a file system that cannot lock anything. There the server
// goes without, as Redis does everywhere.
func hasNoLocks(err error) bool {
	return errors.Is(err, unix.ENOLCK) || errors.Is(err, errors.ErrUnsupported)
}
