package aof

import (
	"fmt"
	"path/filepath"

	"miniredis/internal/disk"
)

// setAside keeps a log that was not loaded from the rewrite that replaces it.
// The files stay where they are, since a crash while moving them would leave half a log in each place.
func (l *Log) setAside() error {
	f := l.folder
	if f.aside == "" {
		return nil
	}
	var paths []string
	for _, listed := range f.manifest {
		paths = append(paths, f.path(listed.name))
	}
	paths = append(paths, f.manifestPath()) // last, so that only a whole log has one

	err := disk.MakeDir(l.FS, f.aside)
	for i := 0; i < len(paths) && err == nil; i++ {
		err = disk.Keep(l.FS, paths[i], filepath.Join(f.aside, filepath.Base(paths[i])))
	}
	if err != nil {
		return fmt.Errorf("cannot set the old log aside: %w", err)
	}
	l.log.Info("set the old log aside; delete it if you do not need it", "folder", f.aside)
	f.aside = ""
	return nil
}
