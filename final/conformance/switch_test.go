package conformance

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/server"
	"miniredis/final/internal/testkit"
)

// These tests change the log's options while its disk is slow or failing.

const baseCreated = "create *[0-9].tmp"

func startOnDisk(t *testing.T, args ...string) (*node, *testkit.Disk) {
	env, disk := server.SystemEnv(), &testkit.Disk{}
	env.FS = disk
	return startWithEnv(t, env, t.TempDir(), args...), disk
}

// startFirstLog leaves a write in a log that cannot get its first base.
func startFirstLog(t *testing.T) (*node, *testkit.Disk) {
	n, disk := startOnDisk(t)
	disk.Fail(baseCreated, syscall.EIO)
	play(t, n.Client, "INCR n\nSAVE => +OK\nCONFIG SET appendonly yes => +OK")
	n.AwaitInfo("aof_last_bgrewrite_status", "err")
	play(t, n.Client, "INCR n => :2\nCONFIG SET appendonly no => +OK")
	testkit.Eventually(t, "no rewrite is left", func() bool { return n.Info("aof_rewrite_in_progress") == "0" })
	disk.Mend()
	return n, disk
}

func TestBaseWrittenWithTheLogOffIsFollowedByNoOldLog(t *testing.T) {
	n, _ := startFirstLog(t)
	n.Do("BGREWRITEAOF")
	n.AwaitInfo("aof_rewrites", "1")
	require.NoError(t, os.Remove(filepath.Join(n.dir, "dump.rdb")))
	n.stop()
	startOursIn(t, n.dir, "--appendonly", "yes").Expect("GET n", `"2"`)
}

func TestFirstLogThatNeverGotItsBaseIsInNobodysWay(t *testing.T) {
	n, _ := startFirstLog(t)
	n.stop()
	n.restartCopy(startOursIn, "--appendonly", "yes").Expect("GET n", `"1"`)

	n = startOursIn(t, n.dir)
	play(t, n.Client, "CONFIG SET appendonly yes => +OK\nINCR n => :2")
	n.AwaitInfo("aof_rewrites", "1")
	n.stop()
	require.NoError(t, os.Remove(filepath.Join(n.dir, "appendonlydir", "appendonly.aof.manifest")))
	_, err := server.Open([]string{"--port", "0", "--dir", n.dir, "--appendonly", "yes"}, server.SystemEnv())
	assert.ErrorContains(t, err, "is missing", "a finished log is not taken for an unfinished one")
}

func TestRefusedConfigSetLeavesTheLogRunning(t *testing.T) {
	n, disk := startOnDisk(t, "--appendonly", "yes")
	disk.Fail(baseCreated, syscall.EIO)
	assert.Contains(t, n.Do("CONFIG", "SET", "appendonly", "no", "maxmemory", "nonsense").Text, "CONFIG SET failed")
	n.Expect("SET k v", "+OK")
	n.restartCopy(startOursIn, "--appendonly", "yes").Expect("GET k", `"v"`)
}

func TestNewModeOutlivesAFailureBeforeIt(t *testing.T) {
	n, disk := startOnDisk(t, "--appendonly", "yes", "--appendfsync", "no")
	disk.Fail("write *.1.incr.aof", syscall.EIO)
	writer := n.dial()
	writer.Send("SET k v\r\nCONFIG SET appendfsync always\r\n")
	writer.ExpectClosed()
	n.AwaitInfo("aof_rewrites", "1")
	n.Expect("CONFIG GET appendfsync", `["appendfsync" "always"]`)
	disk.Forget()
	n.Expect("SET k w", "+OK")
	assert.NotEmpty(t, disk.History("sync *.incr.aof"))
}

func TestShutdownWaitsForTheFirstBase(t *testing.T) {
	n, disk := startOnDisk(t)
	disk.Fail(baseCreated, syscall.EIO)
	play(t, n.Client, `
		SET k v
		CONFIG SET appendonly yes
		SHUTDOWN => -ERR Errors trying to SHUTDOWN. Check logs.
		INCR n => :1`)
	disk.Mend()
	n.Send("SHUTDOWN\r\n")
	n.ExpectClosed()
	n.stop()
	startOursIn(t, n.dir, "--appendonly", "yes").Expect("MGET k n", `["v" "1"]`)
}

func TestServerMayRewriteALogThatItHasTurnedOff(t *testing.T) {
	n := startOurs(t, "--appendonly", "yes")
	play(t, n.Client, "INCR n\nCONFIG SET appendonly no\nINCR n\nBGREWRITEAOF")
	n.AwaitInfo("aof_rewrites", "1")
	n.restartCopy(startOursIn, "--appendonly", "yes").Expect("GET n", `"2"`)
}
