package aof

import (
	"slices"
	"strings"

	"miniredis/internal/disk"
)

// After a failed fsync the page cache can hold bytes that the disk will never
// get. It outlives the process, so the next server would load them, sync without
// an error, and append behind a hole. An empty file beside the log warns that
// server. The mark needs no sync: a power cut that takes it takes the cache too.
const lostSuffix = ".sync-failed"

// markingFS marks any file but a temporary one when its sync fails.
type markingFS struct{ disk.FS }

func (m markingFS) Open(path string) (disk.File, error) { return m.open(m.FS.Open, path) }

func (m markingFS) Create(path string) (disk.File, error) { return m.open(m.FS.Create, path) }

func (m markingFS) Append(path string) (disk.File, error) { return m.open(m.FS.Append, path) }

func (m markingFS) open(open func(string) (disk.File, error), path string) (disk.File, error) {
	file, err := open(path)
	if err != nil || strings.HasSuffix(path, ".tmp") {
		return file, err
	}
	return markingFile{file, m.FS, path}, nil
}

type markingFile struct {
	disk.File
	fs   disk.FS
	path string
}

func (f markingFile) Sync() error {
	err := f.File.Sync()
	if err != nil {
		if mark, err := f.fs.Create(f.path + lostSuffix); err == nil {
			_ = mark.Close()
		}
	}
	return err
}

// hasLostData reports whether a listed file is marked, given the folder's names.
func (f *folder) hasLostData(names []string) bool {
	return slices.ContainsFunc(f.manifest, func(p part) bool { return slices.Contains(names, p.name+lostSuffix) })
}

// removeOldMarks removes those of the files that no longer count.
func (f *folder) removeOldMarks() {
	f.removeUnlisted(func(name string) bool {
		marked, isMark := strings.CutSuffix(name, lostSuffix)
		return isMark && strings.HasPrefix(marked, f.prefix) && !f.manifest.lists(marked)
	})
}
