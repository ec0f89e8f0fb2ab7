package conformance

import (
	"bufio"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

func TestUnixSocketIsUnderDirAndMayKeepItsMode(t *testing.T) {
	// The full path is too long for the address of a socket, so the test goes there.
	dir := filepath.Join(t.TempDir(), strings.Repeat("d", 100))
	cmd := testkit.ServerCommand(t, "--port", "0", "--dir", dir, "--unixsocket", "r.sock", "--unixsocketperm", "0")
	p := testkit.StartProcess(t, cmd)
	testkit.Eventually(t, "the server is ready", func() bool { return strings.Contains(p.Log.String(), "ready to accept") })
	t.Chdir(dir)

	conn, err := net.Dial("unix", "r.sock")
	require.NoError(t, err)
	defer func() { _ = conn.Close() }()
	require.NoError(t, os.Mkdir("plain", 0o777))
	socket, err := os.Stat("r.sock")
	require.NoError(t, err)
	plain, err := os.Stat("plain")
	require.NoError(t, err)
	assert.Equal(t, plain.Mode().Perm(), socket.Mode().Perm(), "both are left to the umask")

	_, err = conn.Write([]byte("PING\r\nSHUTDOWN\r\n"))
	require.NoError(t, err)
	reply, err := bufio.NewReader(conn).ReadString('\n')
	require.NoError(t, err)
	assert.Equal(t, "+PONG\r\n", reply)
	assert.Zero(t, p.Wait())
	assert.NoFileExists(t, "r.sock")
}
