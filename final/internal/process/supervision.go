package process

import (
	"errors"
	"net"
	"os"
	"strconv"

	"miniredis/final/internal/command"
	"miniredis/final/internal/config"
)

// supervision is how the server stands to whatever has started it.
type supervision struct {
	daemonize  bool
	supervised string

	isDaemon     bool   // this process is the copy that [Detach] has started
	notifySocket string // where systemd listens, if it is to be told
}

// Supervision returns daemonize and supervised. It must start before anything
// listens or loads. Only a server that is a program can go into the background.
func (p *Process) Supervision(options *config.Set, isProgram bool) command.Feature {
	p.supervised = "no"
	return command.Feature{
		Options: []config.Option{
			{Name: "daemonize", Value: config.Bool(&p.daemonize), Help: "go into the background once clients are served"},
			{Name: "supervised", Value: config.Enum(&p.supervised, "no", "systemd", "auto", "upstart"),
				Help: "systemd or auto: tell a unit of Type=notify when clients are served"},
		},
		Start: func() error {
			if err := p.findSupervisor(); err != nil {
				return err
			}
			return p.chooseGround(options, isProgram)
		},
		Stop: func() error {
			p.notify("STOPPING=1")
			return nil
		},
	}
}

func (p *Process) findSupervisor() error {
	switch p.supervised {
	case "upstart":
		return errors.New("supervised upstart is refused, since only systemd is told of the start")
	case "systemd", "auto":
		p.notifySocket = os.Getenv("NOTIFY_SOCKET")
	}
	if p.supervised == "systemd" && p.notifySocket == "" {
		p.Log.Warn("supervised systemd has no effect, since NOTIFY_SOCKET is not set")
	}
	p.notify("STATUS=Loading")
	return nil
}

// chooseGround returns a *Detach if the server is to run in the background.
func (p *Process) chooseGround(options *config.Set, isProgram bool) error {
	switch {
	case isProgram && os.Getenv(daemonVariable) != "":
		p.isDaemon = true
		if p.logFile == nil {
			p.Log.Warn("a server in the background has no standard output; set logfile to keep its log")
		}
	case !p.daemonize:
	case !isProgram:
		p.Log.Warn("daemonize has no effect, since the server is a part of another program")
	case p.notifySocket != "" || isWatched():
		p.Log.Warn("daemonize has no effect, since whatever started the server would take it for stopped")
	default:
		return newDetach(options)
	}
	return nil
}

// isWatched reports whether the end of this process would be the end of its
// container, or of a systemd unit that has no pidfile by which to find another.
func isWatched() bool {
	isUnit := os.Getenv("SYSTEMD_EXEC_PID") == strconv.Itoa(os.Getpid())
	return os.Getpid() == 1 || (isUnit && os.Getenv("PIDFILE") == "")
}

// Ready tells whatever has started the server that clients are being served.
func (p *Process) Ready() {
	p.notify("STATUS=Ready to accept connections\nREADY=1")
	if p.isDaemon {
		if err := p.leaveTerminal(); err != nil {
			p.Log.Warn("cannot let go of the terminal", "error", err)
		}
	}
}

// notify speaks systemd's protocol, which is one datagram of NAME=VALUE lines.
func (p *Process) notify(state string) {
	if p.notifySocket == "" {
		return
	}
	conn, err := net.Dial("unixgram", p.notifySocket)
	if err == nil {
		_, err = conn.Write([]byte(state + "\n"))
		_ = conn.Close()
	}
	if err != nil {
		p.Log.Warn("cannot notify systemd", "error", err)
	}
}
