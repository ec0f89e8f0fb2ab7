package server

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/simdisk"
	"miniredis/final/internal/testkit"
)

var switchScenarios = []scenario{{"switch the log while running", "", switchTheLog}}

func switchTheLog(tr *trial) {
	tr.eitherWay = true
	tr.start()
	tr.write()
	tr.save()
	tr.until("the log is on", func() bool {
		return tr.client.Do("CONFIG", "SET", "appendfsync", "always", "appendonly", "yes").Text == "OK"
	})
	tr.write()
	tr.until("the log has its base", func() bool { return tr.client.InfoInt("aof_rewrites") > 0 })
	tr.locked(func() { tr.mode = "always" })
	tr.write()
	tr.locked(func() { tr.mode = "" })
	tr.client.Expect("CONFIG SET appendonly no", "+OK")
	tr.write()
	tr.stop()
}

func TestPowerCutWhileTheLogIsSwitched(t *testing.T) { cutThePower(t, switchScenarios) }

func TestDiskFailureWhileTheLogIsSwitched(t *testing.T) { failEachOperation(t, switchScenarios) }

// Whatever a power cut leaves, the same command line gives the edited data again.
func TestPowerCutWhileAnEditIsAccepted(t *testing.T) {
	dir := t.TempDir()
	s, fsys := startSimulated(t, withLog(dir)...)
	s.dial().Expect("SET k typo", "+OK")
	s.stop()
	path := logFile(dir, ".1.incr.aof")
	fsys = diskWith(fsys.Files(), path, strings.Replace(fsys.Files()[path], "typo", "mine", 1))

	random := testkit.Rand(t)
	accept := func(fsys *simdisk.Disk) {
		env := Env{Output: io.Discard, Clock: &testkit.Clock{}, Random: random, FS: fsys}
		server, err := Open(withLog(dir, "--port", "0", "--aof.accept_edits", "yes"), env)
		require.NoError(t, err)
		require.NoError(t, server.features.Stop())
		found, err := stringsOf(setup{dir, "no"}, fsys.Copy())
		require.NoError(t, err)
		require.Equal(t, map[string]string{"k": "mine"}, found)
	}
	var crashes []*simdisk.Disk
	fsys.Tap = func(op simdisk.Operation) error {
		crashes = append(crashes, op.Copy())
		return nil
	}
	accept(fsys)
	for _, crashed := range crashes {
		accept(crashed.PowerCut(random))
	}
}
