package command

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// Reading the clock costs a tenth of what a GET does. So in a pipeline, fast
// commands are timed together, and share the time evenly. Any other is timed alone.

// specStats is what has become of the calls of one command.
type specStats struct {
	calls, rejected, failed int64
	spent                   time.Duration
	times                   histogram
}

// maxErrorCodes is bounded because scripts can make up their own.
const maxErrorCodes = 128

// statistics is the dispatcher's bookkeeping.
type statistics struct {
	// Observe, if set, sees each command that is about to run.
	Observe func(*Call)
	// OnSlow, if set, hears of each command that has taken SlowFrom or longer.
	OnSlow   func(session *Session, spec *Spec, args [][]byte, took time.Duration)
	SlowFrom time.Duration
	// OnStall hears how long a piece of work between commands has taken.
	OnStall func(event string, took time.Duration)

	executed, errorReplies int64
	errorCodes             map[string]int64

	together     []*Spec // have run since the clock was last read
	togetherFrom time.Duration
}

// A run's time is blamed on its last command, and so must be small beside SlowFrom.
const (
	leastSlowForRuns = time.Millisecond
	largestInARun    = 4 << 10 // bytes of a request
)

func (d *Dispatcher) execute(c *Call) error {
	spec := c.spec
	if d.Observe != nil {
		d.Observe(c)
	}
	if c.Session.Origin == FromLog {
		return spec.Handler(c)
	}
	isFirstTry := !c.Session.blocked
	if isFirstTry {
		d.executed++
		spec.stats.calls++
	}
	if c.inRun && spec.Flags&Fast != 0 {
		d.together = append(d.together, spec)
		return spec.Handler(c)
	}
	start := d.clock.Elapsed()
	d.shareOut(start)
	err := spec.Handler(c)
	d.togetherFrom = d.clock.Elapsed()
	spec.stats.spent += d.togetherFrom - start
	if isFirstTry {
		spec.stats.times.add(d.togetherFrom - start)
	}
	d.reportIfSlow(c.Session, spec, c.Args, d.togetherFrom-start)
	return err
}

func (d *Dispatcher) shareOut(now time.Duration) {
	if len(d.together) == 0 {
		return
	}
	share := (now - d.togetherFrom) / time.Duration(len(d.together))
	for _, spec := range d.together {
		spec.stats.spent += share
		spec.stats.times.add(share)
	}
	d.together = d.together[:0]
}

// EndBatch must follow the last request of a batch that is run.
func (d *Dispatcher) EndBatch(session *Session, last *Request) {
	if count := len(d.together); count > 0 {
		now, spec := d.clock.Elapsed(), d.together[count-1]
		if d.shareOut(now); spec == last.spec {
			d.reportIfSlow(session, spec, last.Args, now-d.togetherFrom)
		}
	}
}

func (d *Dispatcher) reportIfSlow(session *Session, spec *Spec, args [][]byte, took time.Duration) {
	if d.OnSlow != nil && took >= d.SlowFrom {
		d.OnSlow(session, spec, args, took)
	}
}

// CountError counts an error reply that Dispatch has not returned.
func (d *Dispatcher) CountError(err error) {
	if _, counted := errors.AsType[Relayed](err); counted {
		return
	}
	d.errorReplies++
	code, _, _ := strings.Cut(errorText(err), " ")
	if _, known := d.errorCodes[code]; known || (len(d.errorCodes) < maxErrorCodes && len(code) <= maxNameLen) {
		d.errorCodes[strings.Clone(code)]++
	}
}

// Statistics returns the INFO command and the dispatcher's own counters.
func (d *Dispatcher) Statistics() Feature {
	var perSecond, countThen int64
	then := time.Now()
	return Feature{
		Commands: []Spec{{Name: "info", Arity: -1, Handler: d.info, Syntax: "[section [section ...]]", Summary: "Describe the server.",
			Differs: "It has fewer fields."}},
		Tick: func() {
			if passed := time.Since(then); passed >= time.Second {
				perSecond = int64(float64(max(d.executed-countThen, 0)) / passed.Seconds())
				countThen, then = d.executed, time.Now()
			}
		},
		Info: []InfoSection{
			{Name: "Stats", Write: func(info *Info) {
				info.Counter("total_commands_processed", &d.executed)
				info.Int("instantaneous_ops_per_sec", perSecond)
				info.Counter("keyspace_hits", &d.db.Usage.Hits)
				info.Counter("keyspace_misses", &d.db.Usage.Misses)
				info.Counter("total_error_replies", &d.errorReplies)
			}},
			{Name: "Commandstats", Write: d.writeCommandStats},
			{Name: "Errorstats", Write: d.writeErrorStats},
		},
	}
}

func (d *Dispatcher) writeCommandStats(info *Info) {
	for _, spec := range d.everySpec() {
		if info.resets {
			spec.stats = specStats{}
		}
		if s := spec.stats; s != (specStats{}) {
			info.Text("cmdstat_"+spec.FullName(), fmt.Sprintf("calls=%d,usec=%d,usec_per_call=%.2f,rejected_calls=%d,failed_calls=%d",
				s.calls, s.spent.Microseconds(), float64(s.spent)/1000/float64(max(s.calls, 1)), s.rejected, s.failed))
		}
	}
}

var fieldName = strings.NewReplacer(":", "_", "#", "_", "\r", "_", "\n", "_")

func (d *Dispatcher) writeErrorStats(info *Info) {
	if info.resets {
		clear(d.errorCodes)
	}
	for _, code := range slices.Sorted(maps.Keys(d.errorCodes)) {
		info.Text("errorstat_"+fieldName.Replace(code), fmt.Sprintf("count=%d", d.errorCodes[code]))
	}
}
