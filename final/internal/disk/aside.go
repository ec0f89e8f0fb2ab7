package disk

import (
	"fmt"
	"io"
)

// AsidePath returns an unused name under which to keep a file or folder that is
// no longer loaded: PATH.aside-1, PATH.aside-2, and so on.
func AsidePath(fsys FS, path string) (string, error) {
	for number := 1; ; number++ {
		aside := fmt.Sprintf("%s.aside-%d", path, number)
		if taken, err := Exists(fsys, aside); !taken {
			return aside, err
		}
	}
}

// Keep gives a file a second name, for good, so that it outlives being replaced
// or removed. That takes no room, unless the file system needs a copy for it.
func Keep(fsys FS, from, to string) error {
	temp := to + ".tmp"
	_ = fsys.Remove(temp) // a crash may have left it
	if err := fsys.Link(from, temp); err != nil {
		return copyFile(fsys, from, to)
	}
	return Rename(fsys, temp, to)
}

func copyFile(fsys FS, from, to string) error {
	file, err := fsys.Open(from)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	content, err := Reader(file)
	if err != nil {
		return err
	}
	return Replace(fsys, to, func(w io.Writer) error {
		_, err := io.Copy(w, content)
		return err
	})
}
