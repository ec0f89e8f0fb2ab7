package reactor

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"

	"golang.org/x/sys/unix"

	"miniredis/final/internal/poller"
)

func (l *Loop) listenOnUnixSocket() error {
	path := l.Config.UnixPath
	address := &unix.SockaddrUnix{Name: path}
	if len(path) >= len(unix.RawSockaddrUnix{}.Path) && runtime.GOOS == "linux" {
		// An address holds about 100 bytes. A deep folder has a short name while it is open.
		dir, err := unix.Open(filepath.Dir(path), unix.O_RDONLY|unix.O_DIRECTORY|unix.O_CLOEXEC, 0)
		if err != nil {
			return fmt.Errorf("cannot listen on %s: %w", path, err)
		}
		defer func() { _ = unix.Close(dir) }()
		address.Name = fmt.Sprintf("/proc/self/fd/%d/%s", dir, filepath.Base(path))
	}
	fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return err
	}
	unix.CloseOnExec(fd)
	if err = unix.Bind(fd, address); errors.Is(err, unix.EADDRINUSE) && isLeftOver(address) {
		_ = unix.Unlink(address.Name) // or Bind says so
		err = unix.Bind(fd, address)
	}
	if err != nil {
		_ = unix.Close(fd)
		return fmt.Errorf("cannot listen on %s: %w", path, err)
	}
	l.listeners = append(l.listeners, &listener{fd: fd, path: path})
	// Nobody can connect before Listen, so the permissions are in time.
	if l.Config.UnixMode != 0 {
		if err := unix.Chmod(path, l.Config.UnixMode); err != nil {
			return fmt.Errorf("cannot set the permissions of %s: %w", path, err)
		}
	}
	return errors.Join(unix.SetNonblock(fd, true), unix.Listen(fd, l.Config.Backlog), l.poller.Add(fd, poller.Read))
}

// isLeftOver tells the socket of a server that was killed from a live one, and from any other file.
func isLeftOver(address *unix.SockaddrUnix) bool {
	var file unix.Stat_t
	if unix.Lstat(address.Name, &file) != nil || file.Mode&unix.S_IFMT != unix.S_IFSOCK {
		return false
	}
	fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return false
	}
	defer func() { _ = unix.Close(fd) }()
	return unix.SetNonblock(fd, true) == nil && errors.Is(unix.Connect(fd, address), unix.ECONNREFUSED)
}
