package cluster_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

func TestStuckReplicaIsNotElected(t *testing.T) {
	t.Parallel()
	primary, voters := ours(t), []*node{ours(t), ours(t)}
	replica := ours(t, "--cluster-replica-validity-factor", "0") // so that no silence keeps it from standing
	form(primary, voters[0], voters[1])
	replica.follow(primary)
	awaitAgreement(primary, replica, voters[0], voters[1])
	dir := replica.Do("CONFIG", "GET", "dir").Items[1].Text

	// It comes back with the file that a stuck replica leaves, and no primary to sync from.
	primary.process.Kill()
	replica.process.Kill()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "dump.rdb.stuck"), []byte("cannot apply NEWWRITE\n"), 0o600))
	replica.restart()
	hurry(replica, voters[0], voters[1])
	testkit.Eventually(t, "the primary has failed", func() bool { return strings.HasSuffix(replica.sees(primary)[2], ",fail") })
	time.Sleep(1500 * time.Millisecond) // a replica that may stand does so within a second
	assert.NotContains(t, replica.process.Log.String(), "asking for votes")
	assert.Contains(t, replica.Do("CLUSTER", "FAILOVER", "FORCE").Text, "stuck")
	assert.Equal(t, "slave", replica.Info("role"))

	replica.Expect("CLUSTER FAILOVER TAKEOVER", "+OK")
	replica.AwaitInfo("role", "master")
}
