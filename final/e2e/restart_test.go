package e2e

import (
	"slices"
	"strconv"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"

	"miniredis/final/internal/testkit"
)

// One replica's folder goes through the stages, and through real signals.
func TestReplicaResumesAfterSIGTERMAndSIGSTOPButNotAfterKill(t *testing.T) {
	for name, persistence := range map[string][]string{
		"dump": nil, "log": {"--appendonly", "yes", "--save", ""}, "both": {"--appendonly", "yes"},
	} {
		t.Run(name, func(t *testing.T) {
			addr := runStage(t, "final").Addr()
			primary, writes := testkit.Dial(t, addr), 0
			args := slices.Concat(persistence, []string{"--dir", t.TempDir(), "--replicaof", "127.0.0.1", testkit.Port(addr)})
			write := func() {
				writes++
				primary.Expect("INCR n", ":"+strconv.Itoa(writes))
			}
			expect := func(p *testkit.Process, syncs string) {
				t.Helper()
				replica := testkit.Dial(t, p.Addr())
				testkit.Eventually(t, "the replica has caught up", func() bool { return replica.Do("GET", "n").Text == strconv.Itoa(writes) })
				assert.Equal(t, syncs, primary.Info("sync_full")+" full, "+primary.Info("sync_partial_ok")+" partial")
			}

			write()
			for i, stage := range []string{"ch07", "ch08"} {
				p := runStage(t, stage, args...)
				expect(p, "1 full, "+strconv.Itoa(i)+" partial")
				stop(t, p)
				write()
			}
			p := runStage(t, "final", args...)
			expect(p, "1 full, 2 partial")

			p.Signal(syscall.SIGSTOP)
			write()
			p.Signal(syscall.SIGCONT)
			expect(p, "1 full, 2 partial")

			p.Kill()
			write()
			expect(runStage(t, "final", args...), "2 full, 2 partial")
		})
	}
}
