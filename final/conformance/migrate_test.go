package conformance

import (
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

func migrateTo(target *node) string { return "MIGRATE 127.0.0.1 " + testkit.Port(target.addr) + " " }

func TestMigrateMovesWhatTheTargetTakes(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		target := startOurs(t, "--requirepass", "secret")
		migrate := migrateTo(target)
		n.Expect("MSET a 1 b 2 c 3", "+OK")
		n.Expect("PEXPIRE a 500000", ":1")
		n.Expect(migrate+"none 0 30000", "+NOKEY")
		n.Expect(migrate+"a 0 30000 AUTH", "-ERR syntax error")
		n.Expect(migrate+"a 0 30000 KEYS b", "-ERR When using MIGRATE KEYS option, the key argument must be set to the empty string")
		n.Expect(migrate+"a 0 30000", "-ERR Target instance replied with error: NOAUTH Authentication required.")
		n.Expect(migrate+"a 1 30000 COPY AUTH2 default secret", "+OK")
		n.Expect(migrate+`"" 1 30000 KEYS a none b`, "-ERR Target instance replied with error: BUSYKEY Target key name already exists.")
		n.Expect("MGET a b", `["1" nil]`)
		n.Expect(migrate+"a 1 30000 REPLACE", "+OK")
		n.Expect(migrate+"c 99 30000", "-ERR Target instance replied with error: ERR DB index is out of range")
		n.Expect("KEYS *", `["c"]`)
		n.Expect("COMMAND GETKEYS "+migrate+`"" 0 0 AUTH keys KEYS a b`, `["a" "b"]`)
		require.Equal(t, "1", n.Info("migrate_cached_sockets"))

		target.Expect("AUTH secret", "+OK")
		target.Expect("SELECT 1", "+OK")
		require.InDelta(t, 450_000, target.Do("PTTL", "a").Int, 50_000)
		target.Expect("CLIENT KILL TYPE normal", ":1")
		n.Expect(migrate+"c 0 30000 COPY AUTH secret", "+OK")
		target.Expect("CLIENT PAUSE 30000 WRITE", "+OK")
		n.Expect(migrate+"c 2 50", "-IOERR error or timeout reading to target instance")
		n.Expect("GET c", `"3"`)
	})
}

func TestOnlyWritersToKeysInFlightWait(t *testing.T) {
	n, target, replica := startOurs(t), startOurs(t), startOurs(t)
	replica.Expect("REPLICAOF 127.0.0.1 "+testkit.Port(n.addr), "+OK")
	replica.AwaitInfo("master_link_status", "up")
	wait := func(request, waiting string) *testkit.Client {
		c := testkit.Dial(t, n.addr)
		c.Send(request + "\r\n")
		n.AwaitInfo("blocked_clients", waiting)
		return c
	}
	n.Expect("RPUSH list old", ":1")
	mover := wait("BLMOVE other list LEFT RIGHT 0", "1")
	target.Expect("CLIENT PAUSE 30000 WRITE", "+OK")
	caller := wait(migrateTo(target)+"list 0 30000", "2")
	writer := wait("RPUSH list new", "3")
	script := wait(`EVAL "return redis.call('rpush', 'list', 'scripted')" 0`, "4")
	n.Expect("RPUSH other moved", ":1")
	n.Expect("LRANGE list 0 -1", `["old"]`)

	n.Expect("CLIENT KILL "+caller.Conn.LocalAddr().String(), "+OK") // and the key must leave all the same
	target.Expect("CLIENT UNPAUSE", "+OK")
	expectNext(t, mover, `"moved"`)
	writer.Receive()
	script.Receive()
	target.Expect("LRANGE list 0 -1", `["old"]`)
	n.Expect("SORT list ALPHA", `["moved" "new" "scripted"]`)
	n.Expect(migrateTo(target)+"list 1 30000", "+OK")
	n.Expect("WAIT 1 0", ":1")
	replica.Expect("DBSIZE", ":0")

	n.Expect("MULTI", "+OK")
	n.Expect(migrateTo(target)+"list 0 0", "+QUEUED")
	n.Expect("EXEC", "[-ERR MIGRATE cannot wait for its target inside a transaction or a script]")
}
