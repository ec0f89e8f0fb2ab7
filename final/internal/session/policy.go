package session

import (
	"math"
	"net/netip"
	"time"

	"miniredis/final/internal/command"
	"miniredis/final/internal/config"
)

// lockedInput is the unexecuted input that a client may have before it has given the password.
const lockedInput = 1 << 20

const denial = "-DENIED Redis is running in protected mode because protected mode is enabled and no password is set for the default user. " +
	"It serves only its own machine. To serve others, set requirepass; or, on a network that you trust, set protected-mode no.\r\n"

// policy is who may connect, and for how long.
type policy struct {
	protected bool
	idleLimit time.Duration
	checkedAt int64
}

func (m *Manager) policyOptions() []config.Option {
	c := &m.loop.Config
	return []config.Option{
		{Name: "protected-mode", Value: config.Bool(&m.protected), Live: true, Help: "with no password, turn away clients from other machines"},
		{Name: "timeout", Value: config.Duration(&m.idleLimit, time.Second, 0), Live: true,
			Help: "seconds of silence after which a client is closed, unless it is waiting for us; 0 is never"},
		{Name: "tcp-keepalive", Value: config.Int(&c.KeepAlive, 0, math.MaxInt16), Live: true,
			Help: "seconds of silence after which the kernel probes a new client; 0 is never"},
		{Name: "unixsocket", Value: config.String(&c.UnixPath), Help: "a Unix socket to listen on; with one, port 0 means no TCP"},
		{Name: "unixsocketperm", Value: config.Octal(&c.UnixMode), Help: "its permissions, in octal"},
	}
}

// isLocal reports a client on this machine. One on the Unix socket has no address.
func isLocal(remote netip.AddrPort) bool {
	return !remote.IsValid() || remote.Addr().Unmap().IsLoopback()
}

func (m *Manager) denies(remote netip.AddrPort) bool {
	return m.protected && !m.dispatcher.HasPassword() && !isLocal(remote)
}

// followLock applies the limits for strangers, or lifts them.
func (s *session) followLock() {
	s.state.Locked = s.state.Locked && s.manager.dispatcher.HasPassword()
	if s.parser.Stranger = s.state.Locked; s.state.Locked {
		s.conn.InputLimit = lockedInput
	} else {
		s.conn.InputLimit = 0
	}
}

func (m *Manager) closeIdle() {
	now := m.dispatcher.Clock().Now()
	if m.idleLimit == 0 || now/1000 == m.checkedAt/1000 {
		return
	}
	m.checkedAt = now
	for _, s := range m.sessions {
		waits := s.state.Origin != command.FromClient || s.state.Parked() || s.state.Subscribed || s.state.Monitoring
		if waits || s.conn.Sent() != s.sentWhenChecked {
			s.busyAt, s.sentWhenChecked = now, s.conn.Sent()
		}
		if now-max(s.state.ActiveAt, s.busyAt) > m.idleLimit.Milliseconds() {
			m.log.Debug("closing an idle client", "client", s.state.ID)
			s.Close()
		}
	}
}
