// Package bench measures servers against each other.
//
// Machines are noisy, and a figure from one run says little beside a figure
// from another. So all contenders run in the same minutes, in turns, and what
// is reported is medians and ratios. Every reply is checked.
package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"time"

	"miniredis/final/internal/resp"
)

// Plan is what to measure.
type Plan struct {
	Contenders []Contender // ratios are to the first, if that is a peer
	Keys       int
	Clients    int
	Pipelines  []int
	Rounds     int
	Duration   time.Duration
}

// maxPipeline keeps a batch within a socket's buffer, so it is sent in one write.
const maxPipeline = 1000

type workload struct {
	command  string
	pipeline int
}

// sample is one measurement.
type sample struct {
	perSecond     float64
	cpuPerCommand float64 // the server's, in seconds
}

func (p *Plan) check() error {
	switch {
	case len(p.Contenders) == 0:
		return errors.New("there is no server to measure")
	case p.Keys < 1 || p.Keys > 1<<30 || p.Clients < 1 || p.Rounds < 1 || p.Duration <= 0:
		return errors.New("keys, clients, rounds and duration must be positive, and keys at most 2^30")
	case len(p.Pipelines) == 0 || slices.Min(p.Pipelines) < 1 || slices.Max(p.Pipelines) > maxPipeline:
		return fmt.Errorf("a pipeline is from 1 to %d requests", maxPipeline)
	default:
		return nil
	}
}

// Run starts the contenders, measures them, and stops them again.
func (p *Plan) Run(ctx context.Context, progress io.Writer) (*Report, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	// Pinning is by thread, and children inherit it from the one that starts them.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	cores := findCores()
	defer cores.release()

	report := &Report{plan: p, pinned: cores.pin(serverCore)}
	for _, contender := range p.Contenders {
		s, err := start(ctx, contender)
		if err != nil {
			return nil, err
		}
		defer s.stop()
		report.servers = append(report.servers, s)
	}
	report.pinned = cores.pin(loadCore) && report.pinned

	for _, s := range report.servers {
		_, _ = fmt.Fprintf(progress, "filling %s\n", s.name)
		err := s.fill(ctx, p.Keys)
		if err == nil {
			err = s.checkCount(p.Keys)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.name, err)
		}
	}
	for _, pipeline := range p.Pipelines {
		report.workloads = append(report.workloads, workload{"SET", pipeline}, workload{"GET", pipeline})
	}
	for round := range p.Rounds {
		_, _ = fmt.Fprintf(progress, "round %d of %d\n", round+1, p.Rounds)
		for _, w := range report.workloads {
			for turn := range report.servers {
				s := report.servers[(round+turn)%len(report.servers)] // a different one goes first each round
				if err := p.measure(ctx, s, w); err != nil {
					return nil, fmt.Errorf("%s: %w", s.name, err)
				}
			}
		}
	}
	return report, nil
}

// fill gives the server its keys, and the options of SET with each.
func (s *server) fill(ctx context.Context, keys int, options ...string) error {
	l := sweep("SET", keys)
	l.options = options
	_, _, err := l.run(ctx, s.addr, sweepClients)
	return err
}

func (s *server) checkCount(keys int) error {
	reply, err := s.client.Do("DBSIZE")
	if err == nil && (reply.Kind != resp.Integer || reply.Int != int64(keys)) {
		err = fmt.Errorf("it holds %d keys, and should hold %d", reply.Int, keys)
	}
	return err
}

func (p *Plan) measure(ctx context.Context, s *server, w workload) error {
	cpuBefore, err := s.look()
	if err != nil {
		return err
	}
	commands, took, err := randomLoad(w, p.Keys, p.Duration).run(ctx, s.addr, p.Clients)
	if err != nil {
		return err
	}
	cpuAfter, err := s.look()
	s.samples[w] = append(s.samples[w], sample{float64(commands) / took.Seconds(), (cpuAfter - cpuBefore) / float64(commands)})
	return err
}
