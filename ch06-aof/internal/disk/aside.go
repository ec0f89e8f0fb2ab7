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

// Copy gives a file a twin, for good.
func Copy(fsys FS, from, to string) error {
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
