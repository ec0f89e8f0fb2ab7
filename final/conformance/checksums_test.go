package conformance

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The peer cuts a batch that is torn after its first command, and writes on behind that.
func TestPeersAndWeContinueOneLog(t *testing.T) {
	args := []string{"--appendonly", "yes", "--appendfsync", "always", "--save", ""}
	for _, program := range peerPrograms(t) {
		t.Run(program, func(t *testing.T) {
			n := startOursIn(t, t.TempDir(), args...)
			n.Expect("APPEND k ours,", ":5")
			n.Pipeline([][]string{{"APPEND", "k", "whole,"}, {"APPEND", "k", "torn,"}})
			n.stop()
			path := filepath.Join(n.dir, "appendonlydir", "appendonly.aof.1.incr.aof")
			log, err := os.ReadFile(path)
			require.NoError(t, err)
			require.Contains(t, string(log), "#CRC:")
			require.NoError(t, os.Truncate(path, int64(strings.Index(string(log), "torn"))))

			n = startPeer(program)(t, n.dir, args...)
			n.Expect("APPEND k theirs,", ":18")
			n.stop()
			n = startOursIn(t, n.dir, args...)
			n.Expect("APPEND k ours", ":22")
			n.stop()
			n.restartCopy(startOursIn, args...).Expect("GET k", `"ours,whole,theirs,ours"`)
			n.restartCopy(startPeer(program), args...).Expect("GET k", `"ours,whole,theirs,ours"`)
		})
	}
}

func TestLogTurnedOnWhileRunningIsLoadedWithoutTheFlag(t *testing.T) {
	n := startOurs(t)
	play(t, n.Client, "SET k old\nSAVE => +OK\nCONFIG SET appendonly yes => +OK")
	n.AwaitInfo("aof_rewrites", "1")
	n.Expect("SET k new", "+OK")
	n.restartCopy(startOursIn).Expect("GET k", `"new"`)

	play(t, n.Client, "CONFIG SET appendonly no => +OK\nSET k newer\nSAVE => +OK")
	n.restartCopy(startOursIn, "--appendonly", "yes").Expect("GET k", `"newer"`)
}
