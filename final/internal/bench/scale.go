package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"time"

	"miniredis/final/internal/resp"
)

// ScalePlan measures the jobs that touch every key, at two sizes. A job that
// is linear costs as many times more as there are more keys.
type ScalePlan struct {
	Command      []string // starts the server
	Small, Large int      // keys
}

// Run measures both sizes, one after the other.
func (p *ScalePlan) Run(ctx context.Context, progress io.Writer) (*ScaleReport, error) {
	if p.Small < 1 || p.Large <= p.Small || p.Large > 1<<30 {
		return nil, errors.New("small must be positive, and large above it and at most 2^30")
	}
	// A child is told to die with the thread that started it, so that must last.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	report := &ScaleReport{plan: p}
	for i, keys := range []int{p.Small, p.Large} {
		t := &trial{command: p.Command, keys: keys, limit: patience + time.Duration(keys)*50*time.Microsecond}
		if err := t.run(ctx, progress); err != nil {
			return nil, fmt.Errorf("%d keys: %w", keys, err)
		}
		report.name, report.costs[i] = t.server.name, t.costs
	}
	return report, nil
}

// trial takes one data set through every job. Each job starts from what the one
// before has left, so reading the keys back also proves the files whole.
type trial struct {
	command []string
	keys    int
	limit   time.Duration // for any one job

	dir      string
	server   *server
	fillTime time.Duration
	costs    []cost
}

var (
	withLog    = []string{"--appendonly", "yes", "--auto-aof-rewrite-percentage", "0"}
	withoutLog = []string{"--appendonly", "no"}
)

func (t *trial) run(ctx context.Context, progress io.Writer) (err error) {
	if t.dir, err = os.MkdirTemp("", "mini-redis-bench"); err != nil {
		return err
	}
	defer func() {
		if t.server != nil {
			t.server.stop()
		}
		_ = os.RemoveAll(t.dir)
	}()
	for _, step := range []struct {
		name string
		run  func(ctx context.Context, name string) error
	}{
		{"fill", t.fill}, {"AOF load", t.loadLog}, {"rewrite", t.rewrite}, {"snapshot", t.snapshot},
		// The load also rids the server of its backlog, which expiry would have to feed.
		{"full sync", t.fullSync}, {"RDB load", t.loadSnapshot}, {"mass expiry", t.expire},
	} {
		_, _ = fmt.Fprintf(progress, "%d keys: %s\n", t.keys, step.name)
		if err := step.run(ctx, step.name); err != nil {
			return fmt.Errorf("%s: %w", step.name, err)
		}
	}
	return nil
}

// restart kills the server, so that it saves nothing more, and starts another on its files.
func (t *trial) restart(ctx context.Context, name string, flags []string) (cost, error) {
	if t.server != nil {
		t.server.stop()
	}
	s, err := spawn(t.command, filepath.Join(t.dir, "primary"), flags...)
	if err != nil {
		return cost{}, err
	}
	t.server = s
	return measureJob(name, s.pid, func() error { return s.awaitReady(ctx, t.limit) })
}

func (t *trial) fill(ctx context.Context, name string) error {
	if _, err := t.restart(ctx, name, withLog); err != nil {
		return err
	}
	began := time.Now()
	err := t.server.fill(ctx, t.keys)
	t.fillTime = time.Since(began)
	return err
}

func (t *trial) loadLog(ctx context.Context, name string) error { return t.load(ctx, name, withLog) }

func (t *trial) loadSnapshot(ctx context.Context, name string) error {
	return t.load(ctx, name, withoutLog)
}

func (t *trial) load(ctx context.Context, name string, flags []string) error {
	c, err := t.restart(ctx, name, flags)
	if err != nil {
		return err
	}
	t.costs = append(t.costs, c)
	return t.server.checkWhole(ctx, t.keys)
}

func (t *trial) rewrite(ctx context.Context, name string) error {
	if err := t.save(ctx, name, "BGREWRITEAOF", "aof_last_bgrewrite_status", "aof_rewrite_scheduled", "aof_rewrite_in_progress"); err != nil {
		return err
	}
	if _, err := t.restart(ctx, name, withLog); err != nil {
		return err
	}
	return t.server.checkWhole(ctx, t.keys)
}

func (t *trial) snapshot(ctx context.Context, name string) error {
	return t.save(ctx, name, "BGSAVE", "rdb_last_bgsave_status", "rdb_bgsave_in_progress")
}

// save measures a background command, given the INFO fields that tell of it.
func (t *trial) save(ctx context.Context, name, command, statusField string, busyFields ...string) error {
	var status string
	c, err := measureJob(name, t.server.pid, func() error {
		if err := t.server.order(command); err != nil {
			return err
		}
		return t.server.await(ctx, t.limit, "finish", func(info map[string]string) bool {
			status = info[statusField]
			for _, field := range busyFields {
				if info[field] != "0" {
					return false
				}
			}
			return true
		})
	})
	if err == nil && status != "ok" {
		err = fmt.Errorf("%s is %q; is there room in %s?", statusField, status, os.TempDir())
	}
	t.costs = append(t.costs, c)
	return err
}

func (t *trial) fullSync(ctx context.Context, name string) error {
	if info, err := t.server.client.Info(); err != nil || info["sync_full"] == "" {
		return err // ch06 has no replication, and so no such row
	}
	replica, err := spawn(t.command, filepath.Join(t.dir, "replica"), withoutLog...)
	if err != nil {
		return err
	}
	defer replica.stop()
	if err := replica.awaitReady(ctx, patience); err != nil {
		return err
	}
	var receiving cost
	sending, err := measureJob(name+", primary", t.server.pid, func() (err error) {
		receiving, err = measureJob(name+", replica", replica.pid, func() error {
			if err := replica.order("REPLICAOF", "127.0.0.1", strconv.Itoa(int(t.server.addr.Port()))); err != nil {
				return err
			}
			return replica.await(ctx, t.limit, "finish", func(info map[string]string) bool { return info["master_link_status"] == "up" })
		})
		return err
	})
	if err != nil {
		return err
	}
	t.costs = append(t.costs, sending, receiving)
	return replica.checkWhole(ctx, t.keys)
}

// expire gives all keys one deadline, and measures from then until the server,
// unasked, has removed the last of them.
func (t *trial) expire(ctx context.Context, name string) error {
	deadline, expiredBefore, err := t.setDeadline(ctx)
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(time.Until(deadline)):
	}
	want := strconv.Itoa(expiredBefore + t.keys)
	c, err := measureJob(name, t.server.pid, func() error {
		return t.server.await(ctx, t.limit, "expire every key", func(info map[string]string) bool { return info["expired_keys"] == want })
	})
	if err != nil {
		return err
	}
	t.costs = append(t.costs, c)
	return t.server.checkCount(0)
}

// setDeadline must guess how long it will take, and tries again if the deadline came first.
func (t *trial) setDeadline(ctx context.Context) (deadline time.Time, expired int, err error) {
	for lead := t.fillTime*3/2 + 50*time.Millisecond; ; lead *= 2 {
		deadline = time.Now().Add(lead).Truncate(time.Millisecond)
		if err := t.server.fill(ctx, t.keys, "PXAT", strconv.FormatInt(deadline.UnixMilli(), 10)); err != nil {
			return deadline, 0, err
		}
		info, err := t.server.client.Info()
		if err != nil {
			return deadline, 0, err
		}
		if time.Now().Before(deadline) {
			expired, err = strconv.Atoi(info["expired_keys"])
			return deadline, expired, err
		}
	}
}

// order sends a command that must not be refused.
func (s *server) order(args ...string) error {
	reply, err := s.client.Do(args...)
	if err == nil && reply.Kind == resp.Error {
		err = fmt.Errorf("%s: %s", args[0], reply.Text)
	}
	return err
}

// checkWhole reads every key back.
func (s *server) checkWhole(ctx context.Context, keys int) error {
	if err := s.checkCount(keys); err != nil {
		return err
	}
	_, _, err := sweep("GET", keys).run(ctx, s.addr, sweepClients)
	return err
}
