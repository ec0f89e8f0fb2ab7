package cluster_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

// startLongScript has a script increment the key b, wait, and increment it again.
// It returns once the node is busy with it.
func (n *node) startLongScript(d time.Duration) *testkit.Client {
	const script = `redis.call('incr', KEYS[1])
		local function now() local t = redis.call('time') return t[1] * 1000 + t[2] / 1000 end
		local start = now()
		while now() - start < tonumber(ARGV[1]) do end
		return redis.call('incr', KEYS[1])`
	n.Expect("CONFIG SET busy-reply-threshold 1", "+OK")
	runner := testkit.Dial(n.t, n.addr)
	send(runner, "EVAL", script, "1", "b", strconv.FormatInt(d.Milliseconds(), 10))
	testkit.Eventually(n.t, "the node is busy", func() bool { return strings.HasPrefix(n.Do("PING").Text, "BUSY") })
	return runner
}

// withReplica forms three shards, and gives the first a replica.
func withReplica(primary, replica, second, third *node) {
	form(primary, second, third)
	replica.follow(primary)
	replica.meet(second)
	replica.meet(third)
	awaitAgreement(primary, replica, second, third)
}

func TestALongScriptCausesNoFailover(t *testing.T) {
	t.Parallel()
	primary, replica, second, third := ours(t), ours(t), ours(t), ours(t)
	withReplica(primary, replica, second, third)
	hurry(primary, replica, second, third)
	runner := primary.startLongScript(7 * time.Second)
	expectNext(t, runner, ":2")
	require.NotContains(t, second.log.String(), "a node has failed")
	runner.Expect("WAIT 1 0", ":1")
	replica.play("READONLY => +OK\nGET b => \"2\"")
	require.Equal(t, "slave", replica.Info("role"))
}

func TestTheBusIsServedUnderAScriptThatNeverCountsAsBusy(t *testing.T) {
	t.Parallel()
	n, other := ours(t, "--busy-reply-threshold", "0"), ours(t)
	form(n, other)
	send(n.Client, "EVAL", "redis.log(redis.LOG_WARNING, 'spinning') while true do end", "0")
	n.awaitLog("spinning")
	other.awaitPongs(n)
}

func TestAManualFailoverWaitsForAScript(t *testing.T) {
	t.Parallel()
	primary, replica := ours(t), ours(t)
	form(primary)
	replica.follow(primary)
	awaitAgreement(primary, replica)
	runner := primary.startLongScript(1500 * time.Millisecond)
	replica.Expect("CLUSTER FAILOVER", "+OK")
	expectNext(t, runner, ":2")
	replica.AwaitInfo("role", "master")
	testkit.Eventually(t, "the new primary serves", replica.isUp)
	replica.Expect("GET b", `"2"`)
}

func TestAScriptWhoseNodeIsReplacedIsNotAcknowledged(t *testing.T) {
	t.Parallel()
	primary, replica := ours(t), ours(t)
	form(primary)
	replica.follow(primary)
	awaitAgreement(primary, replica)
	runner := primary.startLongScript(2 * time.Second)
	replica.Expect("CLUSTER FAILOVER TAKEOVER", "+OK")
	runner.ExpectClosed()
	primary.AwaitInfo("master_link_status", "up")
	require.Contains(t, primary.Do("INFO", "commandstats").Text, "cmdstat_incr:calls=2,", "the script has been stopped halfway")
	primary.Expect("GET b", "-MOVED "+slotOfB+" "+replica.addr)
}

func TestAReplicaRedirectsScriptsThatMayWrite(t *testing.T) {
	onBoth(t, func(t *testing.T, start starter) {
		primary, replica := start(t), start(t)
		form(primary)
		primary.play(`
			SET b 1 => +OK
			FUNCTION LOAD "#!lua name=w\nredis.register_function('write', function() return 1 end)" => "w"
			FUNCTION LOAD "#!lua name=r\nredis.register_function{function_name='read', flags={'no-writes'}, callback=function() return 1 end}" => "r"`)
		replica.follow(primary)
		awaitAgreement(primary, replica)
		moved := "-MOVED " + slotOfB + " " + primary.addr
		sha := replica.Do("SCRIPT", "LOAD", "#!lua\nreturn 2").Text
		replica.play(`
			READONLY => +OK
			EVAL "#!lua\nreturn 1" 1 b => ` + moved + `
			EVAL_RO "#!lua\nreturn 1" 1 b => ` + moved + `
			EVALSHA ` + sha + ` 1 b => ` + moved + `
			FCALL write 1 b => ` + moved + `
			EVAL "#!lua flags=no-writes\nreturn 1" 1 b => :1
			EVAL "return 1" 1 b => :1
			FCALL read 1 b => :1
			FCALL nothing 1 b => -ERR Function not found
			MULTI => +OK
			FCALL write 1 b => ` + moved + `
			EXEC => -EXECABORT Transaction discarded because of previous errors.`)
	})
}
