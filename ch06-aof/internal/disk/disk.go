// Package disk is the few file operations that the server uses, behind an
// interface so that a test can make any of them stall or fail.
//
// A write only reaches the kernel's cache. It survives kill -9 from then on,
// but a power cut only after the file is synced. A file's name is data of its
// folder, so a new or changed name needs the folder synced as well.
package disk

import (
	"errors"
	"io"
	"io/fs"
	"path/filepath"
)

// FS is a file system.
type FS interface {
	Open(path string) (File, error)   // for reading
	Append(path string) (File, error) // an existing file, for reading and appending
	Create(path string) (File, error) // likewise, but new or emptied
	Rename(from, to string) error
	Link(from, to string) error // gives a file a second name
	Remove(path string) error
	Stat(path string) (fs.FileInfo, error)
	List(dir string) ([]string, error)
	MkdirAll(dir string) error
	SyncDir(dir string) error
	// Lock claims a folder, or a lock file that it creates, until unlock is
	// called or the process ends. It fails with ErrLocked rather than wait.
	Lock(path string) (unlock func(), err error)
}

// File is an open file.
type File interface {
	io.ReaderAt
	io.Writer
	io.Closer
	Stat() (fs.FileInfo, error)
	Sync() error
	Truncate(size int64) error
}

// ErrLocked means that someone else holds a lock.
var ErrLocked = errors.New("in use by another server")

// Content writes what a file is to hold.
type Content func(io.Writer) error

// WriteFile creates a file and syncs it. If that fails, it leaves no file.
func WriteFile(fsys FS, path string, content Content) error {
	file, err := fsys.Create(path)
	if err != nil {
		return err
	}
	if err = content(file); err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		_ = fsys.Remove(path)
	}
	return err
}

// Rename gives a synced file its name, for good.
func Rename(fsys FS, from, to string) error {
	if err := fsys.Rename(from, to); err != nil {
		return err
	}
	return fsys.SyncDir(filepath.Dir(to))
}

// Replace swaps a file's content: write, sync, rename, sync the folder. A crash
// at any point leaves the old content or the new, and never a mix.
func Replace(fsys FS, path string, content Content) error {
	temp := path + ".tmp"
	if err := WriteFile(fsys, temp, content); err != nil {
		return err
	}
	return Rename(fsys, temp, path)
}

// MakeDir creates a folder, for good. Any of the folders above it may be new too.
func MakeDir(fsys FS, dir string) error {
	if err := fsys.MkdirAll(dir); err != nil {
		return err
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if err := fsys.SyncDir(filepath.Dir(dir)); err != nil && !isRefusal(err) {
			return err
		}
	}
	return nil
}

// Exists tells a missing file from one that cannot be looked at.
func Exists(fsys FS, path string) (bool, error) {
	_, err := fsys.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}

// Reader reads the whole of an open file.
func Reader(file File) (*io.SectionReader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return io.NewSectionReader(file, 0, info.Size()), nil
}
