package server

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"miniredis/internal/testkit"
)

func TestOutputLimitBelowTheBacklogLetsAReplicaCatchUp(t *testing.T) {
	t.Parallel()
	primary := newMember(t, "--repl-backlog-size", "16mb", "--client-output-buffer-limit", "replica 2mb 0 0")
	replica := primary.addReplica()
	primary.proxy.Cut()
	primary.Pipeline(bulkKeys(10 << 20))
	primary.proxy.Mend()
	replica.catchUpWith(primary)
	assert.Equal(t, "1 full, 1 partial", syncs(primary.Client))
	assert.Contains(t, testkit.Show(primary.Do("CONFIG", "GET", "client-output-buffer-limit")), "slave 2097152 0 0")
}

func TestSmallOutputLimitLetsASnapshotThrough(t *testing.T) {
	t.Parallel()
	primary := newMember(t, "--repl-backlog-size", "16kb", "--client-output-buffer-limit", "replica 64kb 0 0")
	primary.Pipeline(bulkKeys(2 << 20))
	primary.addReplica()
	assert.Equal(t, "1 full, 0 partial", syncs(primary.Client))
}
