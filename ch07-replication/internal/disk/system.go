package disk

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// System is the machine's file system. What it creates is private to its owner.
type System struct{}

func open(path string, flags int) (File, error) {
	file, err := os.OpenFile(path, flags, 0o600)
	if err != nil {
		return nil, err
	}
	return file, nil
}

// Open implements FS.
func (System) Open(path string) (File, error) { return open(path, os.O_RDONLY) }

// Append implements FS.
func (System) Append(path string) (File, error) { return open(path, os.O_RDWR|os.O_APPEND) }

// Create implements FS.
func (System) Create(path string) (File, error) {
	return open(path, os.O_RDWR|os.O_APPEND|os.O_CREATE|os.O_TRUNC)
}

// Rename implements FS.
func (System) Rename(from, to string) error { return os.Rename(from, to) }

// Link implements FS.
func (System) Link(from, to string) error { return os.Link(from, to) }

// Remove implements FS. The kernel frees a file when its last name or descriptor
// goes, and for a large one that is slow. So a goroutine holds the last descriptor.
func (System) Remove(path string) error {
	if file, err := os.OpenFile(path, os.O_RDONLY|unix.O_NONBLOCK, 0); err == nil {
		defer func() { go func() { _ = file.Close() }() }()
	}
	return os.Remove(path)
}

// Stat implements FS.
func (System) Stat(path string) (fs.FileInfo, error) { return os.Stat(path) }

// List implements FS.
func (System) List(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

// MkdirAll implements FS.
func (System) MkdirAll(dir string) error { return os.MkdirAll(dir, 0o700) }

// SyncDir implements FS.
func (System) SyncDir(dir string) error {
	file, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	if err := file.Sync(); !hasNoFolderSync(err) {
		return err
	}
	return nil
}

// hasNoFolderSync tells a file system that offers no fsync for folders, such as
// some that are shared over a network. Nothing more can be done for a name there.
func hasNoFolderSync(err error) bool {
	return errors.Is(err, unix.EINVAL) || errors.Is(err, unix.EBADF) || errors.Is(err, errors.ErrUnsupported)
}

// isRefusal tells a folder that may not or cannot be synced from a disk that
// fails. Such a folder is the system's, and holds no new name of ours.
func isRefusal(err error) bool {
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, unix.EROFS) || hasNoFolderSync(err)
}
