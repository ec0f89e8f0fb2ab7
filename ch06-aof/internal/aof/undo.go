package aof

import (
	"errors"

	"miniredis/internal/disk"
)

// undoneError is from an operation that has failed, and has left the files as
// they were. So it is safe to try again. A failed sync is never that.
type undoneError struct{ error }

func (e undoneError) Unwrap() error { return e.error }

func isUndone(err error) bool { return errors.As(err, new(undoneError)) }

// undoingFS takes back the part of a failed write that has reached the file.
type undoingFS struct{ disk.FS }

func (u undoingFS) Create(path string) (disk.File, error) {
	file, err := u.FS.Create(path)
	if err != nil {
		return nil, undoneError{err}
	}
	return undoingFile{file}, nil
}

func (u undoingFS) Append(path string) (disk.File, error) {
	file, err := u.FS.Append(path)
	if err != nil {
		return nil, err
	}
	return undoingFile{file}, nil
}

type undoingFile struct{ disk.File }

func (f undoingFile) Write(data []byte) (int, error) {
	written, err := f.File.Write(data)
	if err == nil {
		return written, nil
	}
	info, statErr := f.Stat()
	if statErr != nil || f.Truncate(info.Size()-int64(written)) != nil {
		return written, err
	}
	return 0, undoneError{err}
}
