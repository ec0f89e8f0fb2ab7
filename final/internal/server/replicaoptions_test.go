package server

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

func TestBacklogIsResizedLiveAndKeepsWhatFits(t *testing.T) {
	t.Parallel()
	primary := newMember(t, "--repl-backlog-size", "2kb")
	replica := primary.addReplica()
	write := func(size int) { primary.Do("APPEND", "k", strings.Repeat("0123456789", size/10)) }
	write(3000) // so that the ring has wrapped
	replica.catchUpWith(primary)

	for _, step := range []struct {
		size          string
		before, after int // bytes that the replica misses, around the change
		syncs         string
	}{
		{"8kb", 1500, 5000, "1 full, 1 partial"},
		{"1kb", 400, 400, "1 full, 2 partial"},
		{"512", 800, 0, "2 full, 2 partial"},
	} {
		primary.proxy.Cut()
		write(step.before)
		primary.Expect("CONFIG SET repl-backlog-size "+step.size, "+OK")
		write(step.after)
		assert.LessOrEqual(t, primary.InfoInt("repl_backlog_histlen"), primary.InfoInt("repl_backlog_size"))
		primary.proxy.Mend()
		replica.catchUpWith(primary)
		require.Equal(t, step.syncs, syncs(primary.Client))
	}
}

func TestLiveOutputLimitBelowTheBacklogLetsAReplicaCatchUp(t *testing.T) {
	t.Parallel()
	primary := newMember(t)
	replica := primary.addReplica()
	primary.Expect(`CONFIG SET repl-backlog-size 16mb client-output-buffer-limit "replica 2mb 0 0"`, "+OK")
	primary.proxy.Cut()
	primary.Pipeline(bulkKeys(10 << 20))
	primary.proxy.Mend()
	replica.catchUpWith(primary)
	assert.Equal(t, "1 full, 1 partial", syncs(primary.Client))
}

func TestDottedOptionsChooseThePrimaryLive(t *testing.T) {
	t.Parallel()
	first, second, m := newMember(t), newMember(t), newMember(t)
	first.Expect("SET from first", "+OK")
	assert.Contains(t, m.Do("CONFIG", "SET", "replica.enabled", "yes").Text, "needs replica.master_host")
	m.Expect("CONFIG GET replicaof", `["replicaof" ""]`)

	m.Expect("CONFIG SET replica.master_host 127.0.0.1 replica.master_port "+testkit.Port(first.proxy.Addr)+" replica.enabled yes", "+OK")
	m.catchUpWith(first)
	m.Expect("CONFIG SET replica.enabled yes", "+OK")
	first.Expect("WAIT 1 0", ":1")
	assert.Equal(t, "1 full, 0 partial", syncs(first.Client), "the same primary needs no new link")

	m.Expect("CONFIG SET replica.master_port "+testkit.Port(second.proxy.Addr), "+OK")
	m.catchUpWith(second)
	m.Expect("CONFIG SET replica.enabled no", "+OK")
	m.Expect("SET own v", "+OK")
}

func TestTimeoutAppliesToTheLinkThatIsUp(t *testing.T) {
	t.Parallel()
	primary := newMember(t)
	replica := primary.addReplica()
	primary.proxy.Silence()
	replica.Expect("CONFIG SET replica.timeout_ms 100", "+OK")
	replica.AwaitInfo("master_link_status", "down")
}

func TestReplicaAnnouncedAndReadOnlyAreLive(t *testing.T) {
	t.Parallel()
	replica := newMember(t).addReplica("--replica-announced", "no")
	assert.Equal(t, "0", replica.Info("replica_announced"))
	replica.Expect("CONFIG SET replica-announced yes replica-read-only yes", "+OK")
	assert.Equal(t, "1", replica.Info("replica_announced"))
	assert.Contains(t, replica.Do("CONFIG", "SET", "replica-read-only", "no").Text, "not supported")
	assert.Equal(t, "master", newMember(t, "--replicaof", "").Info("role"))
}

func TestMasterauthNamesAUserOnlyIfGivenOne(t *testing.T) {
	t.Parallel()
	for want, args := range map[string][]string{"AUTH secret": nil, "AUTH someone secret": {"--masteruser", "someone"}} {
		primary := newFakePrimary(t, fullSyncWith(t, loadableEntry))
		newMember(t, replicaOf(primary.addr, append(args, "--masterauth", "secret")...)...).AwaitInfo("master_link_status", "up")
		assert.Contains(t, primary.heardInHandshakes(), want)
	}
}

func (p *fakePrimary) heardInHandshakes() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.others)
}
