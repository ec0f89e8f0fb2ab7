package server

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/internal/testkit"
)

var replicaScenarios = inEveryMode("full sync", fullSyncAndRestart)

// fullSyncAndRestart has a server with data of its own follow a primary. A crash
// must leave the old data or the primary's, and the latter once a client has seen it.
func fullSyncAndRestart(tr *trial) {
	primary, itsDisk := startSimulated(tr.t, append([]string{"--dir", tr.dir}, rarePings...)...)
	defer primary.stop()
	require.NoError(tr.t, itsDisk.MkdirAll(tr.dir))
	writer := primary.dial()
	defer func() { _ = writer.Conn.Close() }()
	arrives := func() {
		tr.until("the replica has caught up", func() bool { return tr.live() == tr.states[tr.newest()] })
		tr.until("the replica's log is sound", tr.logIsSound)
		tr.acknowledged()
	}

	tr.start()
	tr.write()
	tr.expect(state{"from", "the", "primary"})
	writer.Expect("MSET a from b the c primary", "+OK")
	tr.client.Expect(fmt.Sprint("REPLICAOF 127.0.0.1 ", testkit.Port(primary.addr)), "+OK")
	arrives()
	tr.promise(tr.newest()) // it is a base, and so synced in every mode
	writer.Do(tr.nextWrite()...)
	arrives()
	tr.stop()

	// A clean stop leaves a mark, and a crash after the next start must not.
	mark := logFile(tr.dir, ".resume")
	require.True(tr.t, tr.disk.Files()[mark] != "" || tr.hasStruck())
	tr.start()
	if !tr.hasStruck() {
		tr.locked(func() { tr.removed, tr.changed = mark, true })
	}
	tr.write()
	tr.locked(func() { tr.removed = "" })
	tr.stop()
}

func TestPowerCutDuringAFullSync(t *testing.T) { cutThePower(t, replicaScenarios) }

func TestDiskFailureDuringAFullSync(t *testing.T) { failEachOperation(t, replicaScenarios) }

func TestEverySyncOfAReplicaIsNeeded(t *testing.T) {
	takeOutEachSync(t, replicaScenarios, "replication")
}
