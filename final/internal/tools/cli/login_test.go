package cli

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"miniredis/final/internal/testkit"
)

func TestClientLogsIn(t *testing.T) {
	server := testkit.Spawn(t, "serve", "--port", "0", "--save", "", "--requirepass", "one", "--user", "ada on >two +acl|whoami +echo")
	cli := func(args ...string) []string {
		return append([]string{"cli", "-p", testkit.Port(server.Addr())}, args...)
	}

	t.Setenv("REDISCLI_AUTH", "two")
	assert.Equal(t, "default\n", succeed(t, cli("-a", "one", "ACL", "WHOAMI")...))
	assert.Equal(t, "ada\n", succeed(t, cli("--user", "ada", "ACL", "WHOAMI")...))
	output, _, _ := run("ACL WHOAMI\n", cli("--user", "ada", "--pipe")...)
	assert.Equal(t, "errors: 0, replies: 1\n", output)

	_, errors, status := run("", cli("--user", "ada", "--pass", "one", "PING")...)
	assert.Contains(t, errors, "WRONGPASS")
	assert.NotZero(t, status)
	_, errors, _ = run("", cli("--askpass", "PING")...)
	assert.Contains(t, errors, "needs a terminal")

	withoutAuth := testkit.Spawn(t, "serve", "--port", "0", "--save", "", "--rename-command", "auth")
	_, errors, _ = run("", "cli", "-p", testkit.Port(withoutAuth.Addr()), "-a", "sesame", "PING")
	assert.Contains(t, errors, "unknown command")
	assert.NotContains(t, errors, "sesame")
}

func TestPasswordInTheEnvironmentStopsNoClient(t *testing.T) {
	t.Setenv("REDISCLI_AUTH", "sesame")
	open := testkit.Spawn(t, "serve", "--port", "0", "--save", "")
	output, errors, status := run("", "cli", "-p", testkit.Port(open.Addr()), "PING")
	assert.Equal(t, "PONG\n", output)
	assert.Contains(t, errors, "without REDISCLI_AUTH")
	assert.Zero(t, status)

	locked := testkit.Spawn(t, "serve", "--port", "0", "--save", "", "--requirepass", "one")
	output, errors, status = run("AUTH one\nPING\n", "cli", "-p", testkit.Port(locked.Addr()))
	assert.Equal(t, "OK\nPONG\n", output)
	assert.Contains(t, errors, "WRONGPASS")
	assert.Zero(t, status)

	_, _, status = run("", "cli", "-p", testkit.Port(open.Addr()), "-a", "sesame", "PING")
	assert.NotZero(t, status, "a flag asks for the login")
}
