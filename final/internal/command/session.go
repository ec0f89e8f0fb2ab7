package command

// Session is what the server remembers about one client between commands.
type Session struct {
	ID     int64
	Origin Origin
	Conn   Conn // nil if the commands come from a recording
	// Caller is set in the session of a script's commands. It is the one that runs the script.
	Caller *Session
	// MayGrow lets that script write although memory is full.
	MayGrow bool

	Database   int
	RESP3      bool
	Name       string
	Replies    Replies
	NoTouch    bool // its commands do not count as uses of keys
	Locked     bool // until it gives the password
	Monitoring bool
	// Subscribed says that it listens to some channel.
	Subscribed bool
	Last       *Spec // the latest command
	ActiveAt   int64 // Unix milliseconds of its latest input
	Queued     Flags // of all the commands in its open transaction
	// GiveUp, if set, ends the wait of a parked command: with an error, or if that is nil, as at its timeout.
	GiveUp func(error)
	// Divert, if set, is offered each command in place of its handler, with the
	// refusal that it has earned so far, if any. That is how MULTI queues them.
	Divert func(c *Call, refusal error) (taken bool, err error)

	quitting  bool
	parked    bool
	blocked   bool
	postponed bool
}

// Replies says whether a session gets any. A number above zero is how many to skip.
type Replies int

// The lasting states of Replies.
const (
	RepliesOn  Replies = 0
	RepliesOff Replies = -1
)

func (s *Session) skipReply() bool {
	skip := s.Replies != RepliesOn
	if s.Replies > 0 {
		s.Replies--
	}
	return skip
}

// Origin is where a session's commands come from.
type Origin uint8

const (
	// FromClient is anyone who connects.
	FromClient Origin = iota
	// FromLog is the append-only file, while it is loaded.
	FromLog
	// FromPrimary is the stream that a replica follows.
	FromPrimary
	// FromReplica is a client that has asked for that stream.
	FromReplica
)

// Conn is what a feature may do to a client outside of its commands.
type Conn interface {
	// Send queues bytes behind the replies so far.
	Send(p []byte)
	// Wake goes on with the commands that are waiting.
	Wake()
	// Close hangs up, and drops the replies that have not left.
	Close()
	// AwaitHangUp has a stopping server wait until the client has read everything.
	AwaitHangUp()
	// SetClass chooses the client-output-buffer-limit that applies.
	SetClass(name string)

	RemoteIP() string
	IsLocal() bool   // whether it is on this machine
	Address() string // with the port
	Unsent() int     // bytes of output that have not left
	Received() int64 // bytes of input so far
	HungUp() bool    // whether the client has finished sending
}

// Quit ends the session once the replies so far have been sent. Commands that
// the client has pipelined behind this one do not run.
func (s *Session) Quit() { s.quitting = true }

// Quitting reports whether Quit has been called.
func (s *Session) Quitting() bool { return s.quitting }

// Park is how a command waits without making the loop wait. The handler returns
// with no reply, and the session runs nothing more until Resume gives one.
func (s *Session) Park() { s.parked = true }

// Parked reports whether the session is between Park and Resume.
func (s *Session) Parked() bool { return s.parked }

// Blocked reports whether the session is parked until a key changes.
func (s *Session) Blocked() bool { return s.blocked }

// Resume sends the parked command's reply. The client may have gone meanwhile.
func (s *Session) Resume(answer func(*Reply)) {
	reply := Reply{resp3: s.RESP3}
	answer(&reply)
	if s.parked, s.GiveUp = false, nil; !s.skipReply() {
		s.Conn.Send(reply.Bytes())
	}
	s.Conn.Wake()
}

// Postpone parks the session before its command has run. The request stays in
// the input, and is dispatched again after Proceed.
func (s *Session) Postpone() { s.parked, s.postponed = true, true }

// Postponed reports whether the session is between Postpone and Proceed.
func (s *Session) Postponed() bool { return s.postponed }

// Proceed ends a postponement.
func (s *Session) Proceed() {
	s.parked, s.postponed = false, false
	s.Conn.Wake()
}
