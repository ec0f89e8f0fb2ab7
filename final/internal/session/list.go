package session

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"miniredis/final/internal/command"
)

// all returns the sessions that have not been told to end, oldest first.
func (m *Manager) all() (sessions []*session) {
	for _, id := range slices.Sorted(maps.Keys(m.sessions)) {
		if s := m.sessions[id]; !s.state.Quitting() {
			sessions = append(sessions, s)
		}
	}
	return sessions
}

func (s *session) kind() string {
	switch {
	case s.state.Origin == command.FromReplica:
		return "replica"
	case s.state.Subscribed:
		return "pubsub"
	default:
		return "normal"
	}
}

func parseKind(text []byte) (string, error) {
	switch kind := strings.ToLower(string(text)); kind {
	case "normal", "replica", "pubsub", "master":
		return kind, nil
	case "slave":
		return "replica", nil
	default:
		return "", command.Error(fmt.Sprintf("ERR Unknown client type '%.128s'", text))
	}
}

// CLIENT INFO
func (m *Manager) info(c *command.Call) error {
	c.Reply.Text(c.Session.Conn.(*session).describe(c.Now))
	return nil
}

// CLIENT LIST [TYPE type | ID client-id [client-id ...]]
func (m *Manager) list(c *command.Call) error {
	var chosen []*session
	switch options := c.Args[2:]; {
	case len(options) == 0:
		chosen = m.all()
	case len(options) == 2 && command.Is(options[0], "type"):
		kind, err := parseKind(options[1])
		if err != nil {
			return err
		}
		chosen = slices.DeleteFunc(m.all(), func(s *session) bool { return s.kind() != kind })
	case len(options) > 1 && command.Is(options[0], "id"):
		for _, text := range options[1:] {
			id, err := command.ParseInt(text)
			if err != nil {
				return command.Error("ERR Invalid client ID")
			}
			if s := m.sessions[id]; s != nil {
				chosen = append(chosen, s)
			}
		}
	default:
		return command.ErrSyntax
	}
	var lines strings.Builder
	for _, s := range chosen {
		lines.WriteString(s.describe(c.Now))
	}
	c.Reply.Text(lines.String())
	return nil
}

func (s *session) describe(now int64) string {
	var d command.Description
	for _, feature := range s.manager.dispatcher.Features() {
		if feature.Describe != nil {
			feature.Describe(&s.state, &d)
		}
	}
	last, protocol := "NULL", 2
	if s.state.Last != nil {
		last = s.state.Last.FullName()
	}
	if s.state.RESP3 {
		protocol = 3
	}
	if !d.InTransaction {
		d.Queued = -1
	}
	input, output := s.conn.Unexecuted(), s.conn.Unsent()
	return fmt.Sprintf("id=%d addr=%s laddr=%s fd=%d name=%s age=%d idle=%d flags=%s db=%d sub=%d psub=%d ssub=%d multi=%d "+
		"qbuf=%d multi-mem=%d omem=%d tot-mem=%d cmd=%s user=default redir=-1 resp=%d lib-name=%s lib-ver=%s\n",
		s.state.ID, s.Address(), s.localAddress(), s.conn.Descriptor(), s.state.Name, (now-s.startedAt)/1000, (now-s.state.ActiveAt)/1000,
		s.flags(&d), s.state.Database, d.Channels, d.Patterns, d.ShardChannels, d.Queued,
		input, d.QueuedBytes, output, input+d.QueuedBytes+output, last, protocol, s.library, s.libraryVersion)
}

func (s *session) flags(d *command.Description) (letters string) {
	for i, set := range []bool{
		s.state.Monitoring, s.kind() == "replica", s.state.Subscribed, d.InTransaction, s.state.Parked(), d.WatchSpoiled, s.state.NoTouch,
	} {
		if set {
			letters += string("OSPxbdT"[i])
		}
	}
	if letters == "" {
		return "N"
	}
	return letters
}

// killFilter is what a session must match to be closed. Empty fields match any.
type killFilter struct {
	id                  int64
	kind, address, self string
	sparesCaller        bool
}

// CLIENT KILL <ip:port | filter value [filter value ...]>
func (m *Manager) kill(c *command.Call) error {
	filter, oldForm := killFilter{address: "=" + string(c.Args[2])}, len(c.Args) == 3
	if !oldForm {
		filter = killFilter{sparesCaller: true}
		if err := filter.parse(c.Args[2:]); err != nil {
			return err
		}
	}
	killed := 0
	for _, s := range m.all() {
		switch isCaller := &s.state == c.Session; {
		case !filter.matches(s) || (isCaller && filter.sparesCaller):
			continue
		case isCaller:
			s.state.Quit()
		default:
			s.Close()
		}
		killed++
	}
	if (filter == killFilter{kind: "master", sparesCaller: filter.sparesCaller}) && m.DropPrimary() {
		killed++
	}
	switch {
	case !oldForm:
		c.Reply.Count(killed)
	case killed == 0:
		return command.Error("ERR No such client")
	default:
		c.Reply.OK()
	}
	return nil
}

func (f *killFilter) matches(s *session) bool {
	return (f.id == 0 || f.id == s.state.ID) && (f.kind == "" || f.kind == s.kind()) &&
		(f.address == "" || f.address[1:] == s.Address()) && (f.self == "" || f.self[1:] == s.localAddress())
}

// parse puts = before an address, so that an empty one matches nobody.
func (f *killFilter) parse(words [][]byte) (err error) {
	for ; len(words) > 0 && err == nil; words = words[2:] {
		if len(words) < 2 {
			return command.ErrSyntax
		}
		switch name, value := words[0], words[1]; {
		case command.Is(name, "id"):
			f.id, err = command.ParseIntIn(value, 1, math.MaxInt64, command.Error("ERR client-id should be greater than 0"))
		case command.Is(name, "type"):
			f.kind, err = parseKind(value)
		case command.Is(name, "addr"):
			f.address = "=" + string(value)
		case command.Is(name, "laddr"):
			f.self = "=" + string(value)
		case command.Is(name, "user"):
			if string(value) != "default" {
				err = command.Error(fmt.Sprintf("ERR No such user '%.128s'", value))
			}
		case command.Is(name, "skipme") && (command.Is(value, "yes") || command.Is(value, "no")):
			f.sparesCaller = command.Is(value, "yes")
		default:
			err = command.ErrSyntax
		}
	}
	return err
}
