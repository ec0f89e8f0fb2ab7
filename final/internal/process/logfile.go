package process

import (
	"os"
	"sync"
)

// logFile writes to whichever file has a certain name. A tool such as logrotate
// renames the log, and expects the next line in a new file of the old name.
type logFile struct {
	path string

	mu   sync.Mutex // any goroutine may log
	file *os.File
}

func openLogFile(path string) (*logFile, error) {
	file, err := openForAppending(path)
	if err != nil {
		return nil, err
	}
	return &logFile{path: path, file: file}, nil
}

func openForAppending(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
}

func (l *logFile) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.hasMoved() {
		// If no new file can be had, the line is better in the old one than lost.
		if file, err := openForAppending(l.path); err == nil {
			_ = l.file.Close()
			l.file = file
		}
	}
	return l.file.Write(line)
}

func (l *logFile) hasMoved() bool {
	ours, err := l.file.Stat()
	if err != nil {
		return false // it has been closed
	}
	named, err := os.Stat(l.path)
	return err != nil || !os.SameFile(ours, named)
}

func (l *logFile) Close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.file.Close()
}
