package conformance

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/rdb"
)

// valkeyLibrary calls the API by Valkey's name for it, both while it is loaded and when it runs.
func valkeyLibrary(name string) string {
	return "#!lua name=" + name + "\nserver.register_function{function_name = '" + name + "', flags = {'no-writes'}, " +
		"callback = function(keys) return server.call('get', keys[1]) end}"
}

func TestALibraryMayCallTheAPIServer(t *testing.T) {
	t.Parallel()
	n := startOurs(t)
	n.Expect("SET k v", "+OK")
	require.Equal(t, "peek", n.Do("FUNCTION", "LOAD", valkeyLibrary("peek")).Text)
	n.Expect("FCALL peek 1 k", `"v"`)
}

func TestLibrariesComeFromValkey(t *testing.T) {
	t.Parallel()
	programs := peerPrograms(t)
	for _, program := range programs {
		if !strings.Contains(filepath.Base(program), "valkey") {
			continue
		}
		valkey := startPeer(program)(t, t.TempDir())
		valkey.Expect("SET k v", "+OK")
		require.Equal(t, "saved", valkey.Do("FUNCTION", "LOAD", valkeyLibrary("saved")).Text)
		valkey.Expect("SAVE", "+OK")
		valkey.restartCopy(startOursIn).Expect("FCALL saved 1 k", `"v"`)

		replica := valkey.follow(startOursIn)
		require.Equal(t, "streamed", valkey.Do("FUNCTION", "LOAD", valkeyLibrary("streamed")).Text)
		replica.catchUpWith(valkey)
		replica.Expect("FCALL saved 1 k", `"v"`)
		replica.Expect("FCALL streamed 1 k", `"v"`)
		return
	}
	t.Skip("PEERS lists no valkey-server")
}

func TestAStoredLibraryThatCannotLoadIsToldAndKept(t *testing.T) {
	t.Parallel()
	const source = "#!lua name=foreign\nelsewhere.register_function('f', function() end)"
	var file bytes.Buffer
	out := rdb.Writer{To: &file}
	_, err := out.Write(rdb.AppendLibraries(rdb.AppendHeader(nil, nil), []string{source}))
	require.NoError(t, err)
	require.NoError(t, out.Finish())
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "dump.rdb"), file.Bytes(), 0o600))

	n := startOursIn(t, dir)
	n.awaitLog("cannot load a stored library") // before anyone has asked for it
	assert.Regexp(t, "^ERR Function not found.*'foreign'.*'elsewhere'", n.Do("FCALL", "f", "0").Text)
	assert.Contains(t, n.Do("FUNCTION", "DUMP").Text, source)
	n.Expect("FUNCTION DELETE foreign", "+OK")
	n.Expect("FCALL f 0", "-ERR Function not found")
}
