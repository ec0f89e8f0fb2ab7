package server

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"

	"miniredis/final/internal/testkit"
)

func TestWaitInsideAUnitCountsOnlyWhoHasTheCallersWrites(t *testing.T) {
	t.Parallel()
	always := []string{"--appendonly", "yes", "--appendfsync", "always"}
	primary := newMember(t, always...)
	primary.addReplica(always...)
	const waitInScript = `EVAL "return redis.call('WAIT', 1, 0)" 0`
	inTransaction := func(commands ...[]string) string {
		primary.Expect("MULTI", "+OK")
		primary.Pipeline(commands)
		return testkit.Show(primary.Do("EXEC"))
	}
	wait, waitAOF := []string{"WAIT", "1", "0"}, []string{"WAITAOF", "1", "1", "0"}

	primary.Expect("SET k v", "+OK")
	primary.Expect("WAITAOF 1 1 0", "[:1 :1]")
	primary.Expect(waitInScript, ":1")
	assert.Equal(t, "[:1 [:1 :1]]", inTransaction(wait, waitAOF))

	// A write of the same unit has not even left yet.
	assert.Equal(t, "[+OK :0 [:0 :0]]", inTransaction([]string{"SET", "k", "w"}, wait, waitAOF))
	primary.Expect("WAIT 1 0", ":1")
	primary.Expect(`EVAL "redis.call('SET', 'k', 'x') return redis.call('WAIT', 1, 0)" 0`, ":0")
	primary.Expect("WAIT 1 0", ":1")

	primary.proxy.Silence()
	primary.Expect("SET k y", "+OK")
	primary.Expect(waitInScript, ":0")
	assert.Equal(t, "[:0 [:1 :0]]", inTransaction(wait, waitAOF))
	primary.proxy.Cut()
}

func TestStuckReplicaDoesNotCountForWaitAOF(t *testing.T) {
	t.Parallel()
	primary := newMember(t, "--databases", "17")
	replica := primary.addReplica("--appendonly", "yes", "--appendfsync", "always")
	primary.Expect("SET k v", "+OK")
	primary.Expect("WAITAOF 0 1 0", "[:0 :1]")
	primary.Pipeline([][]string{{"SELECT", "16"}, {"SET", "k", "v"}, {"SELECT", "0"}, {"SET", "k", "w"}})
	replica.AwaitInfo("replica_unapplied_effects", "1")
	primary.Expect("WAITAOF 0 1 200", "[:0 :0]")
	primary.Expect("WAIT 1 1", ":0")
}

// A sentinel acts on an INFO that may be ten seconds old.
func TestStuckReplicaRefusesASentinelsPromotion(t *testing.T) {
	t.Parallel()
	primary, replica := newFakePair(t)
	primary.send("NEWWRITE n")
	replica.AwaitInfo("replica_unapplied_effects", "1")
	sentinel := replica.server.dial()
	sentinel.Pipeline([][]string{{"CLIENT", "SETNAME", "sentinel-0123abcd-cmd"}, {"MULTI"}, {"SLAVEOF", "NO", "ONE"}})
	assert.Contains(t, testkit.Show(sentinel.Do("EXEC")), "stuck")
	assert.Equal(t, "slave", replica.Info("role"))
}

func TestReplicaCanRescueAPrimaryThatCannotSave(t *testing.T) {
	t.Parallel()
	primary := newMember(t)
	primary.Expect("SET k v", "+OK")
	primary.disk.Fail("create dump.rdb.tmp", syscall.EIO)
	defer primary.disk.Mend()
	primary.Do("BGSAVE")
	primary.AwaitInfo("rdb_last_bgsave_status", "err")
	assert.Contains(t, primary.Do("PING").Text, "MISCONF")
	primary.addReplica().Expect("GET k", `"v"`)
}
