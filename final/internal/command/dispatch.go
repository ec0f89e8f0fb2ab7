package command

import (
	"log/slog"
	"time"

	"miniredis/final/internal/clock"
	"miniredis/final/internal/resp"
	"miniredis/final/internal/store"
)

// Dispatcher finds and runs commands. Only the loop's goroutine uses it, so
// commands run one at a time and each is atomic without a lock.
type Dispatcher struct {
	Mode string // what HELLO calls the server, unless it is standalone

	log       *slog.Logger
	db        *store.DB
	clock     clock.Clock
	commands  table
	features  Features
	onChange  []func(name []byte, event string)
	listeners []*Listener
	guards    []func(*Call) error
	gates     []*Gate
	effects   effects
	bulkLimit int64
	hinted    map[string]bool // later commands that the log has pointed out
	statistics
	access
	expiry expiryCycle

	following   bool
	routes      bool // keys may be another node's
	frozen      bool
	spareCalls  []*Call
	client      *Session // whose unit is under way
	blocked     blocked
	jobs        []func() // for after the unit
	runningJobs bool

	looksUpSingly bool
}

// NewDispatcher returns a dispatcher that knows no commands yet.
func NewDispatcher(log *slog.Logger, db *store.DB, clock clock.Clock) *Dispatcher {
	d := &Dispatcher{log: log, db: db, clock: clock, commands: table{}, hinted: map[string]bool{}, bulkLimit: resp.MaxBulkLen}
	d.errorCodes, d.OnStall = map[string]int64{}, func(string, time.Duration) {}
	db.OnExpire, db.OnMiss = d.expired, d.missed
	return d
}

// Install adds features. Call it before the first Dispatch.
func (d *Dispatcher) Install(features ...Feature) {
	d.features = append(d.features, features...)
	for _, feature := range features {
		d.commands.add(feature.Commands, feature.Group)
		if feature.OnChange != nil {
			d.onChange = append(d.onChange, feature.OnChange)
		}
		if feature.Listener != nil {
			d.listeners = append(d.listeners, feature.Listener)
		}
		if feature.Gate != nil {
			d.gates = append(d.gates, feature.Gate)
		}
		if feature.Guard != nil {
			d.guards = append(d.guards, feature.Guard)
		}
		if feature.Sink != nil {
			d.effects.sinks = append(d.effects.sinks, feature.Sink)
		}
	}
}

// Dispatch runs one command and adds its answer to reply. If the answer is an
// error, it returns that too. A command that runs inside another is part of its unit.
func (d *Dispatcher) Dispatch(session *Session, args [][]byte, reply *Reply) error {
	d.readClock()
	return d.dispatch(session, d.commandsFor(session.Origin).find(args[0]), args, reply, false)
}

func (d *Dispatcher) dispatch(session *Session, spec *Spec, args [][]byte, reply *Reply, inRun bool) error {
	d.enter(session)
	d.db.Select(session.Database)
	reply.resp3 = session.RESP3
	start := len(reply.Bytes())
	c := d.takeCall()
	c.Args, c.Session, c.Reply, c.Now, c.inRun = args, session, reply, d.db.Now, inRun
	d.db.Usage.Unrecorded = d.client.NoTouch
	err := d.run(c, spec)
	d.putCall(c)
	d.effects.leave()
	if err == nil && reply.overflowed {
		err = errHugeReply
	}
	if err != nil {
		reply.rewind(start)
		reply.Error(err)
		d.CountError(err)
	}
	if session.Replies != RepliesOn && (!d.InUnit() || session != d.client) && !session.parked && session.skipReply() {
		reply.rewind(start)
	}
	if len(d.jobs) > 0 {
		d.runJobs()
	}
	return err
}

// readClock does nothing within a unit, where time stands still.
func (d *Dispatcher) readClock() {
	if d.effects.depth == 0 {
		d.db.Now = d.clock.Now()
	}
}

// Refresh prepares for looking up keys between commands.
func (d *Dispatcher) Refresh() {
	if !d.InUnit() {
		d.db.Now, d.db.Overdue = d.clock.Now(), d.overdueFor(FromClient)
	}
}

// enter begins a command, and with the outermost one, a unit.
func (d *Dispatcher) enter(session *Session) {
	if d.effects.depth++; d.effects.depth == 1 {
		d.db.Overdue, d.client = d.overdueFor(session.Origin), session
	}
}

func (d *Dispatcher) overdueFor(origin Origin) store.Overdue {
	switch {
	case origin == FromLog || origin == FromPrimary:
		return store.Keep
	case d.following || d.frozen:
		return store.Hide
	default:
		return store.Expire
	}
}

// SetFollowing says whether this server is a replica, which expires no key itself.
func (d *Dispatcher) SetFollowing(following bool) {
	if following && !d.following {
		for session := range d.blocked.waiters {
			d.Unblock(session, errNowAReplica)
		}
	}
	d.following = following
	d.reviewOverdue()
}

// Freeze stops or restarts expiry, for a time in which the data must not change.
func (d *Dispatcher) Freeze(frozen bool) {
	if d.frozen = frozen; !frozen {
		d.DetainBlocked(d.blocked.detain) // tries those again that could not write
	}
	d.reviewOverdue()
}

// Frozen reports whether the data must not change.
func (d *Dispatcher) Frozen() bool { return d.frozen }

// reviewOverdue lets the rest of a unit write, which it must not with overdue keys hidden.
func (d *Dispatcher) reviewOverdue() {
	if d.InUnit() && d.db.Overdue == store.Hide {
		d.db.Overdue = d.overdueFor(FromClient)
	}
}

// Client returns the session whose unit is under way, or between units, the given one.
func (d *Dispatcher) Client(otherwise *Session) *Session {
	if d.InUnit() {
		return d.client
	}
	return otherwise
}

// DB returns the data.
func (d *Dispatcher) DB() *store.DB { return d.db }

// Clock returns the clock.
func (d *Dispatcher) Clock() clock.Clock { return d.clock }

// Following reports whether this server is a replica.
func (d *Dispatcher) Following() bool { return d.following }

// InUnit reports whether a command is running.
func (d *Dispatcher) InUnit() bool { return d.effects.depth > 0 }

// Features returns those that are installed.
func (d *Dispatcher) Features() Features { return d.features }

// Find returns the command or subcommand that args would run, or else the error
// that an unknown name or a wrong number of arguments gets.
func (d *Dispatcher) Find(args [][]byte) (*Spec, error) {
	spec := d.commands.find(args[0])
	if spec == nil {
		return nil, unknownCommand(args)
	}
	return spec.resolve(args)
}

func (d *Dispatcher) run(c *Call, spec *Spec) error {
	err := d.admit(c, spec)
	if c.spec != nil && !c.Nested() {
		c.Session.Last = c.spec
	}
	if err != nil && c.spec != nil {
		if c.spec.stats.rejected++; c.spec.OnRefusal != nil {
			return c.spec.OnRefusal(c, err)
		}
	}
	if divert := c.Session.Divert; divert != nil {
		var taken bool
		if taken, err = divert(c, err); taken {
			return err
		}
	}
	if err != nil || c.spec == nil {
		return err
	}
	if spec.renamed {
		c.Args = append([][]byte{[]byte(spec.Name)}, c.Args[1:]...)
	}
	if err = d.execute(c); err != nil {
		c.spec.stats.failed++
	}
	if c.quietly {
		c.reweighKeys()
	}
	if c.changed {
		d.effects.author = d.client
		if !c.hasEffect {
			d.effects.add(c.Session.Database, c.Args...)
		}
	}
	return err
}

// admit sets the call's spec, and says why it may not run. With neither a spec
// nor an error, the command has been dealt with.
func (d *Dispatcher) admit(c *Call, spec *Spec) (err error) {
	if spec == nil || (spec.Flags&Recorded != 0 && c.Session.Origin == FromClient) {
		return d.refuseUnknown(c)
	}
	if c.spec, err = spec.resolve(c.Args); err != nil {
		return err
	}
	if c.Session.Locked && c.spec.Flags&Open == 0 {
		return errNoAuth
	}
	isPlainRead := c.spec.Flags&(Write|Scripted) == 0 && c.Session.Divert == nil && c.Session.Origin == FromClient
	if !isPlainRead || d.following || d.routes {
		if err := d.askGuards(c); err != nil {
			return err
		}
	}
	for _, gate := range d.gates {
		if gate.On && !c.Session.blocked { // a blocked command has passed already
			if err := gate.Check(c); err != nil {
				return err
			}
			if c.Session.parked {
				c.Session.Last = c.spec
				c.spec = nil
				break
			}
		}
	}
	return nil
}

func (d *Dispatcher) askGuards(c *Call) error {
	for _, guard := range d.guards {
		if err := guard(c); err != nil {
			return err
		}
	}
	return nil
}

// Closed tells the features that a session has ended.
func (d *Dispatcher) Closed(session *Session) {
	for i := range d.features {
		if onClose := d.features[i].OnClose; onClose != nil {
			onClose(session)
		}
	}
}
