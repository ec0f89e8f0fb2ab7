package command

import (
	"log/slog"

	"miniredis/internal/clock"
	"miniredis/internal/store"
)

// Dispatcher finds and runs commands. Only the loop's goroutine uses it, so
// commands run one at a time and each is atomic without a lock.
type Dispatcher struct {
	log      *slog.Logger
	db       *store.DB
	clock    clock.Clock
	commands table
	features Features
	onChange []func(name []byte, event string)
	hinted   map[string]bool // later commands that the log has pointed out
	executed int64
}

// NewDispatcher returns a dispatcher that knows no commands yet.
func NewDispatcher(log *slog.Logger, db *store.DB, clock clock.Clock) *Dispatcher {
	return &Dispatcher{log: log, db: db, clock: clock, commands: table{}, hinted: map[string]bool{}}
}

// Install adds features. Call it before the first Dispatch.
func (d *Dispatcher) Install(features ...Feature) {
	d.features = append(d.features, features...)
	for _, feature := range features {
		d.commands.add(feature.Commands)
		if feature.OnChange != nil {
			d.onChange = append(d.onChange, feature.OnChange)
		}
	}
}

// Dispatch runs one command and adds its answer to reply. If the answer is an
// error, it returns that too.
func (d *Dispatcher) Dispatch(session *Session, args [][]byte, reply *Reply) error {
	d.db.Now = d.clock.Now()
	start := len(reply.Bytes())
	err := d.run(&Call{Args: args, Session: session, Reply: reply, DB: d.db, Now: d.db.Now, dispatcher: d})
	if err == nil && reply.overflowed {
		err = errHugeReply
	}
	if err != nil {
		reply.rewind(start)
		reply.Error(err)
	}
	return err
}

func (d *Dispatcher) run(c *Call) error {
	spec := d.commands.find(c.Args[0])
	if spec == nil {
		return d.refuseUnknown(c)
	}
	spec, err := spec.resolve(c.Args)
	if err != nil {
		return err
	}
	c.spec = spec
	d.executed++
	return spec.Handler(c)
}
