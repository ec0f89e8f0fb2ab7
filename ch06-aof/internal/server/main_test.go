package server

import (
	"bufio"
	"net"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/internal/testkit"
)

func TestSignalsStopTheServerCleanly(t *testing.T) {
	for _, signal := range []os.Signal{syscall.SIGINT, syscall.SIGTERM} {
		p := testkit.Spawn(t, "--port", "0")
		c := testkit.Dial(t, p.Addr())
		c.Expect("PING", "+PONG")
		p.Signal(signal)
		assert.Equal(t, 0, p.Wait())
		c.ExpectClosed()

		files, err := os.ReadDir(p.Dir())
		require.NoError(t, err)
		assert.Empty(t, files, "nobody asked for a file")
	}
}

func TestHangUpIsIgnored(t *testing.T) {
	p := testkit.Spawn(t, "--port", "0")
	c := testkit.Dial(t, p.Addr())
	p.Signal(syscall.SIGHUP)
	c.Expect("PING", "+PONG")

	// A signal takes a moment to act. Had the first been heard, the log would name it by the end.
	p.Signal(syscall.SIGTERM)
	assert.Equal(t, 0, p.Wait())
	assert.NotContains(t, p.Log.String(), "hangup")
}

func TestLosingTheLogsReaderStillAllowsACleanStop(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	cmd := testkit.ServerCommand(t, "--port", "0")
	cmd.Stdout = writer
	p := testkit.StartProcess(t, cmd)
	require.NoError(t, writer.Close())
	for line, in := "", bufio.NewReader(reader); !strings.Contains(line, "ready to accept"); {
		line, err = in.ReadString('\n')
		require.NoError(t, err)
	}
	require.NoError(t, reader.Close())
	p.Signal(syscall.SIGTERM)
	assert.Equal(t, 0, p.Wait())
}

func TestStartUpFailureIsOneLine(t *testing.T) {
	for cause, args := range map[string][]string{
		"address already in use": {"--port", testkit.Port(start(t).addr)},
		"70000":                  {"--port", "70000"},
		"colour":                 {"--colour", "red"},
		"bind":                   {"--port", "0", "--bind", ""},
		"missing.conf":           {"missing.conf"},
	} {
		p := testkit.Spawn(t, args...)
		assert.Equal(t, 1, p.Wait(), args)
		assert.Contains(t, p.Log.String(), cause)
		assert.Equal(t, 1, strings.Count(p.Log.String(), "\n"), args)
	}
}

func TestHelpNamesTheFlags(t *testing.T) {
	p := testkit.Spawn(t, "--help")
	assert.Equal(t, 0, p.Wait())
	assert.Contains(t, p.Log.String(), "--port")
}

func TestIPv6(t *testing.T) {
	probe, err := net.Listen("tcp", "[::1]:0")
	if err != nil {
		t.Skip("this machine has no IPv6 loopback")
	}
	require.NoError(t, probe.Close())

	s := start(t, "--bind", "::1")
	assert.Contains(t, s.addr, "[::1]")
	s.dial().Expect("PING", "+PONG")
}
