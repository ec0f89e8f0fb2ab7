package bench

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	miniredis "miniredis/final/internal/server"
	"miniredis/final/internal/testkit"
)

func TestReportGivesMediansAndRatios(t *testing.T) {
	w := workload{"GET", 64}
	report := &Report{
		plan:      &Plan{Keys: 1 << 20, Contenders: []Contender{{IsPeer: true}, {}}},
		workloads: []workload{w},
		servers: []*server{
			{name: "peer", resident: 100 << 20, samples: map[workload][]sample{w: {{900, 1e-6}, {1000, 1e-6}, {1100, 1e-6}}}},
			{name: "ours", resident: 50 << 20, samples: map[workload][]sample{w: {{9000, 1e-7}, {2000, 3e-7}, {3000, 2e-7}}}},
		},
	}
	var text strings.Builder
	require.NoError(t, report.Write(&text))
	assert.Regexp(t, `peer +1000 +1.00 +20% +1000 ns\nours +3000 +3.00 +233% +200 ns\n`, text.String())
	assert.Regexp(t, `ours +50.0 +0.50 +50\n`, text.String())
}

func startInProcess(t *testing.T) netip.AddrPort {
	env := miniredis.SystemEnv()
	env.Output = testkit.NewLog(t)
	target, err := miniredis.Open([]string{"--port", "0", "--dir", t.TempDir()}, env)
	require.NoError(t, err)
	stopped := make(chan error)
	go func() { stopped <- target.Run() }()
	t.Cleanup(func() {
		target.Stop()
		require.NoError(t, <-stopped)
	})
	return target.Addr()
}

func TestLoadCountsWhatTheServerDidAndChecksItsReplies(t *testing.T) {
	addr := startInProcess(t)
	c := testkit.Dial(t, addr.String())

	before := c.InfoInt("total_commands_processed")
	commands, _, err := randomLoad(workload{"SET", 7}, 1, 20*time.Millisecond).run(t.Context(), addr, 3)
	require.NoError(t, err)
	assert.EqualValues(t, commands+1, c.InfoInt("total_commands_processed")-before)

	get := func() error {
		_, _, err := randomLoad(workload{"GET", 7}, 1, time.Millisecond).run(t.Context(), addr, 3)
		return err
	}
	require.NoError(t, get())
	c.Expect("SET key:0000aaaaaaaa val:0000baaaaaaa GET", `"val:0000aaaaaaaa"`)
	assert.ErrorContains(t, get(), "wrong reply")
}
