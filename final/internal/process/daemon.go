package process

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"

	"miniredis/final/internal/config"
)

// Go cannot fork, so a server goes into the background by running its own command
// line once more. The first process ends when the second says, through a pipe, that
// it is ready. So a start that fails still ends in a message and a status of 1.

const (
	daemonVariable  = "MINI_REDIS_DAEMON" // is set for the second process
	readyDescriptor = 3                   // its end of the pipe
)

// Detach is the error that ends the start of the first process.
type Detach struct {
	stdin []byte // the options that were read from standard input
}

func newDetach(options *config.Set) error {
	file, err := os.Stat(options.File)
	if options.File == "/dev/stdin" || (err == nil && !file.Mode().IsRegular()) {
		return errors.New("daemonize must read the config file twice, which a pipe does not allow; give - and use standard input")
	}
	return &Detach{stdin: options.Stdin}
}

func (*Detach) Error() string { return "the server is to run in the background" }

// Run starts the second process, and waits until it is ready or has failed.
func (d *Detach) Run() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	ready, theirEnd, err := os.Pipe()
	if err != nil {
		return err
	}
	defer func() { _ = ready.Close() }()

	daemon := &exec.Cmd{
		Path:        self,
		Args:        os.Args,
		Env:         append(os.Environ(), daemonVariable+"=1"),
		Stdin:       bytes.NewReader(d.stdin),
		Stdout:      os.Stdout,
		Stderr:      os.Stderr,
		ExtraFiles:  []*os.File{theirEnd},
		SysProcAttr: &syscall.SysProcAttr{Setsid: true}, // out of reach of the terminal's Ctrl-C
	}
	err = daemon.Start()
	_ = theirEnd.Close()
	if err != nil {
		return fmt.Errorf("cannot go into the background: %w", err)
	}
	if _, err := ready.Read(make([]byte, 1)); err != nil {
		_ = daemon.Wait() // its state says how it ended
		return fmt.Errorf("the server did not start in the background: %s", daemon.ProcessState)
	}
	return nil
}

// leaveTerminal closes the standard streams, whose reader would otherwise wait
// for us, and lets the first process end.
func (p *Process) leaveTerminal() error {
	ready := os.NewFile(readyDescriptor, "ready")
	defer func() {
		_, _ = ready.Write([]byte{1}) // nobody may be waiting any more
		_ = ready.Close()
	}()

	null, err := os.OpenFile(os.DevNull, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer func() { _ = null.Close() }()
	// Go writes the report of a crash to standard error.
	crashes := null
	if p.logFile != nil {
		if crashes, err = openForAppending(p.logFile.path); err != nil {
			return err
		}
		defer func() { _ = crashes.Close() }()
	}
	return errors.Join(
		unix.Dup2(int(null.Fd()), unix.Stdin),
		unix.Dup2(int(null.Fd()), unix.Stdout),
		unix.Dup2(int(crashes.Fd()), unix.Stderr),
	)
}
