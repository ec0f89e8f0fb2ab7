package conformance

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

var transactionFamily = family{
	name: "transactions",
	templates: []string{
		"multi ; incr <string> ; set <key> <value> [nx|ex,<seconds>] ; hset <hash> <member> <value> ; exec|exec|exec|discard",
		"multi ; select <database> ; append <string> <value> ; select 0 ; del <key> ; exec",
		"multi ; del <key> ; get|nonsense|save|multi ; exec", "exec", "discard", "unwatch",
		"watch <key> [<key>] ; del|persist|incr|get <key> ; multi ; append <string> x ; exec",
		"watch <key> ; swapdb <database> <database> ; multi ; exec", "watch <key>",
		"multi ; publish news <value> ; incr <string> ; spublish news <value> ; exec",
	},
}

func TestTransactions(t *testing.T) {
	playScripts(t, map[string]string{
		"an error at EXEC leaves the other commands done": `
			MULTI => +OK
			SET k v => +QUEUED
			INCR k => +QUEUED
			APPEND k w => +QUEUED
			EXEC => [+OK -ERR value is not an integer or out of range :2]`,
		"an error before it leaves none done": `
			MULTI
			SET k v => +QUEUED
			GET => -ERR wrong number of arguments for 'get' command
			SET k w => +QUEUED
			EXEC => -EXECABORT Transaction discarded because of previous errors.
			EXISTS k => :0`,
		"a refused EXEC ends the transaction": `
			MULTI
			EXEC now => -EXECABORT Transaction discarded because of: wrong number of arguments for 'exec' command
			EXEC => -ERR EXEC without MULTI`,
		"nothing waits inside": `
			MULTI
			WAIT 1 0
			EXEC => [:0]`,
		"RESET ends everything": `
			SELECT 3
			SET k v
			CLIENT SETNAME me
			MULTI
			RESET => +RESET
			EXISTS k => :0
			EXEC => -ERR EXEC without MULTI`,
	})
}

func TestWhatSpoilsAWatch(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		for meanwhile, spoils := range map[string]bool{
			"SET there v": true, "SET missing v\nDEL missing": true, "EXPIRE there 100": true, "FLUSHDB": true, "SWAPDB 0 1": true,
			"SELECT 2\nSET missing v\nSET there v\nFLUSHDB": false, "DEL missing": false, "SET there v NX": false, "GET there": false,
		} {
			watcher := n.dial()
			play(t, watcher, "FLUSHALL\nSET there v\nWATCH there missing\nMULTI")
			play(t, n.dial(), meanwhile)
			require.Equal(t, spoils, watcher.Do("EXEC").Null, meanwhile)
		}
		play(t, n.Client, "WATCH missing\nFLUSHALL\nMULTI\nEXEC => []")
	})
}

func TestExpirySpoilsAWatchOnlyIfItComesAfter(t *testing.T) {
	clock := &testkit.Clock{}
	n := startWithClock(t, clock)
	play(t, n.Client, "SET early v PX 10\nSET late v PX 100")
	clock.Advance(50 * time.Millisecond)
	play(t, n.Client, "WATCH early\nMULTI\nEXEC => []\nWATCH late\nMULTI")
	clock.Advance(time.Second)
	require.True(t, n.Do("EXEC").Null)
}

func TestTransactionIsOneUnitInTheLogAndMessagesStayOut(t *testing.T) {
	n := startOurs(t, "--appendonly", "yes")
	n.follow(startOursIn)
	play(t, n.Client, "MULTI\nINCR a\nPUBLISH news hello\nGET a\nINCR b\nEXEC")
	log, err := os.ReadFile(filepath.Join(n.dir, "appendonlydir", "appendonly.aof.1.incr.aof"))
	require.NoError(t, err)
	words := slices.DeleteFunc(strings.Fields(string(log)), func(word string) bool { return strings.ContainsAny(word, "*$#") })
	require.Equal(t, "SELECT 0 MULTI INCR a INCR b EXEC", strings.Join(words, " "))
}

func TestRewriteInsideATransactionLosesAndRepeatsNothing(t *testing.T) {
	n := startOurs(t, "--appendonly", "yes")
	done := strconv.FormatInt(n.InfoInt("aof_rewrites")+1, 10)
	play(t, n.Client, "MULTI\nINCR n\nBGREWRITEAOF\nINCR n\nEXEC => [:1 +Background append only file rewriting scheduled :2]")
	n.AwaitInfo("aof_rewrites", done)
	n.restartCopy(startOursIn, "--appendonly", "yes").Expect("GET n", `"2"`)
}

func TestQueuedWritesAreRefusedOnceTheServerIsAReplica(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		play(t, n.Client, "MULTI\nSET k v")
		n.dial().Expect("REPLICAOF 127.0.0.1 "+testkit.Port(startOurs(t).addr), "+OK")
		n.Expect("EXEC", "-EXECABORT Transaction discarded because of: READONLY You can't write against a read only replica.")
	})
}

func TestQueueIsBoundedByTheInputLimit(t *testing.T) {
	n, value := startOurs(t, "--client-query-buffer-limit", "1mb"), strings.Repeat("v", 600<<10)
	n.Expect("MULTI", "+OK")
	require.Equal(t, "QUEUED", n.Do("SET", "a", value).Text)
	require.Contains(t, n.Do("SET", "b", value).Text, "client-query-buffer-limit")
	play(t, n.Client, "EXEC => -EXECABORT Transaction discarded because of previous errors.\nDBSIZE => :0")
}
