package conformance

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"miniredis/final/internal/rdb"
	"miniredis/final/internal/resp"
	"miniredis/final/internal/testkit"
)

// scripting draws whole scripts as words, since a template cannot hold a space.
var scripting = family{
	name: "scripting",
	templates: []string{
		"eval|eval_ro <script> <keycount> <string> <value> [<value>]",
		"eval|eval_ro <relay> 0 set|append|incrby <string> <value>", "eval|eval_ro <relay> 0 get|type|del|strlen|nosuch|multi <key>",
		"eval <relay> 0 hset <hash> <member> <value>", "eval <relay> 0 zadd|zincrby <zset> <score> <member>",
		"eval <relay> 0 zrange <zset> 0 -1 [withscores]", "eval <relay> 0 mget <key> [<key>]", "eval <relay> 0 blpop <list> 0",
		"script load <script>", "script flush [async|sync|now]", "script exists <sha> [<sha>]", "script kill", "function kill",
		"evalsha|evalsha_ro <sha> <keycount> <string> <value>",
		"function load [replace|replace|now] <library>", "function load replace <library>", "function delete first|second|First",
		"function flush [async|sync|now]", "function stats", "function list libraryname f*|SECOND|x [withcode]",
		"function restore <libraries> [append|replace|flush|now]",
		"fcall|fcall_ro put|PUT|peek|other <keycount> <string> <value>",
	},
	chancy: []string{"eval <gamble> 2 <string> <string>"},
	values: map[string][2][]string{
		"<keycount>": {{"1"}, {"0", "2", "9", "-1", "x"}},
		"<script>": {
			{
				"return redis.call('get', KEYS[1])", "return {KEYS, ARGV, #ARGV}",
				"redis.call('set', KEYS[1], ARGV[1]); return redis.call('incr', KEYS[1])",
				"redis.call('select', 1); redis.call('append', KEYS[1], ARGV[1]); return redis.pcall('lpush', KEYS[1], 1)",
				"#!lua\nreturn redis.call('set', KEYS[1], #ARGV / 4)", "#!lua flags=no-writes\nreturn redis.call('del', KEYS[1])",
			},
			{"#!lua", "#!js\n", "#!lua flags=x\n", "#!lua name=x\n", "#!lua flags=\nreturn 1", "#!lua 'x\n", "return nosuch", "error(ARGV[1] == 'v')"},
		},
		"<relay>": {{"return redis.call(unpack(ARGV))", "return {redis.pcall(unpack(ARGV))}", "redis.setresp(3); return redis.call(unpack(ARGV))"},
			{"return {pcall(redis.call, unpack(ARGV))}"}},
		"<gamble>": {{gamble}, {gamble}},

		"<sha>": {{"d3c21d0c2b9ca22f82737626a27bcaf5d288f99f"},
			{"D3C21D0C2B9CA22F82737626A27BCAF5D288F99F", "d3c2"}},
		"<library>": {{firstLibrary, secondLibrary}, {
			"#!lua name=third\nredis.register_function('Put', function() end)", "#!lua name=first\nreturn", "#!lua name=a-b\n", "#!lua\n",
			"#!js name=x\n", "#!lua name=x name=y\n", "#!lua x\n", "#!lua name=x", "return 1", "#!lua name=x\nredis.call('ping')",
		}},
		"<libraries>": {{librariesPayload(firstLibrary), librariesPayload(secondLibrary), librariesPayload()},
			{"nonsense", librariesPayload("return 1"), librariesPayload(secondLibrary, secondLibrary)}},
	},
	blur: map[string]blurrer{"script": anySyntaxError, "function": anySyntaxError},
}

// anySyntaxError leaves out what the parser says, which differs.
func anySyntaxError(_ []string, reply resp.Value) resp.Value {
	if reply.Kind == resp.Error && strings.HasPrefix(reply.Text, "ERR Error compiling") {
		reply.Text, _, _ = strings.Cut(reply.Text, ":")
	}
	return reply
}

const (
	gamble        = "redis.call('set', KEYS[1], math.random(1e9), 'ex', 100000); redis.call('set', KEYS[2], redis.call('time')[2])"
	firstLibrary  = "#!lua name=first\nredis.register_function('put', function(keys, args) return redis.call('set', keys[1], args[1]) end)"
	secondLibrary = "#!LUA name=second\nredis.register_function{function_name = 'peek', description = 'Reads.', flags = {'allow-stale', 'no-writes'},\n" +
		"callback = function(keys) return redis.call('get', keys[1]) end}"
)

func librariesPayload(sources ...string) string {
	return string(rdb.AppendFooter(rdb.AppendLibraries(nil, sources)))
}

// runAway starts a script on a new connection, and waits until the server is busy with it.
func (n *node) runAway(request string) *testkit.Client {
	n.t.Helper()
	c := n.dial()
	c.Send(request + "\r\n")
	testkit.Eventually(n.t, "the server is busy", func() bool { return strings.HasPrefix(n.Do("PING").Text, "BUSY") })
	return c
}

func TestARunawayScriptCanBeKilled(t *testing.T) {
	const busy = "-BUSY Redis is busy running a script. You can only call SCRIPT KILL or SHUTDOWN NOSAVE."
	onBoth(t, func(t *testing.T, n *node) {
		n.Expect("SCRIPT KILL", "-NOTBUSY No scripts in execution right now.")
		n.Expect("SET k v", "+OK")
		runner := n.runAway(`EVAL "while true do pcall(function() redis.call('get', 'k') while true do end end) end" 0` + "\r\nGET k")
		play(t, n.dial(), `
			GET k => `+busy+`
			SHUTDOWN => `+busy+`
			FUNCTION KILL => `+busy+`
			MULTI => +OK
			SET k w => `+busy+`
			DISCARD => +OK
			SCRIPT KILL => +OK`)
		assert.Contains(t, runner.Receive().Text, "ERR Script killed by user with SCRIPT KILL...")
		assert.Equal(t, "v", runner.Receive().Text)

		n.Do("FUNCTION", "LOAD", "#!lua name=l\nredis.register_function('spin', function() while true do end end)")
		runner = n.runAway("FCALL spin 0 x")
		assert.Contains(t, testkit.Show(n.Do("FUNCTION", "STATS")), `["name" "spin" "command" ["FCALL" "spin" "0" "x"] "duration_ms"`)
		n.Expect("FUNCTION KILL", "+OK")
		assert.Contains(t, runner.Receive().Text, "killed by user")
	}, "--lua-time-limit", "1")
}

func TestShutdownLeavesNothingOfAScriptThatHasWritten(t *testing.T) {
	options := []string{"--appendonly", "yes", "--appendfsync", "always", "--busy-reply-threshold", "1"}
	n := startOurs(t, options...)
	replica := n.follow(startOursIn)
	n.Expect("SET k old", "+OK")
	replica.catchUpWith(n)
	n.runAway("MULTI\r\n" + `EVAL "redis.call('set', 'k', 'half') while true do end" 0` + "\r\nAPPEND k more\r\nEXEC")
	assert.Contains(t, n.Do("SCRIPT", "KILL").Text, "UNKILLABLE")
	n.Send("SHUTDOWN NOSAVE\r\n")
	n.ExpectClosed()
	n.stop()
	replica.AwaitInfo("master_link_status", "down")
	replica.Expect("GET k", `"old"`)
	n.restartCopy(startOursIn, options...).Expect("GET k", `"old"`)
}

func TestAScriptIsKillableWhileRepliesWaitForTheDisk(t *testing.T) {
	n := startOurs(t, "--appendonly", "yes", "--appendfsync", "always", "--busy-reply-threshold", "1")
	runner := n.dial()
	runner.Send("SET k v\r\n" + `EVAL "while true do end" 0` + "\r\n")
	// A client whose own earlier reply is held cannot be answered, so each try is a new one.
	testkit.Eventually(t, "the script is killed", func() bool {
		c := n.dial()
		defer func() { _ = c.Conn.Close() }()
		c.Send("SCRIPT KILL\r\n")
		_ = c.Conn.SetReadDeadline(time.Now().Add(200 * time.Millisecond))
		reply := make([]byte, 3)
		_, _ = io.ReadFull(c.Conn, reply)
		return string(reply) == "+OK"
	})
	assert.Equal(t, "OK", runner.Receive().Text)
	assert.Contains(t, runner.Receive().Text, "killed by user")
}

func TestScriptsChooseWhoGetsTheirEffects(t *testing.T) {
	options := []string{"--appendonly", "yes"}
	n := startOurs(t, options...)
	replica := n.follow(startOursIn)
	for _, order := range [][]string{{"AOF", "NONE", "ALL", "REPLICA"}, {"AOF"}, {"REPLICA"}, {"NONE"}, {"ALL", "AOF"}} {
		n.Do(append([]string{"EVAL", "for _, to in ipairs(ARGV) do redis.set_repl(redis['REPL_' .. to]); redis.call('incr', to) end", "0"}, order...)...)
	}
	n.Expect("INCR ALL", ":3")
	replica.catchUpWith(n)
	n.Expect("MGET ALL AOF REPLICA NONE", `["3" "3" "2" "2"]`)
	replica.Expect("MGET ALL AOF REPLICA NONE", `["3" nil "2" nil]`)
	n.restartCopy(startOursIn, options...).Expect("MGET ALL AOF REPLICA NONE", `["3" "3" nil nil]`)
}

func TestFunctionsTravelToAndFromRedis(t *testing.T) {
	const readOnly = "-READONLY You can't write against a read only replica."
	for name, pair := range map[string][2]starter{
		"ours": {startOursIn, startOursIn}, "to Redis": {startOursIn, startRedisIn}, "from Redis": {startRedisIn, startOursIn},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			primary := pair[0](t, t.TempDir())
			primary.Do("FUNCTION", "LOAD", secondLibrary)
			replica := primary.follow(pair[1])
			primary.Do("FUNCTION", "LOAD", firstLibrary)
			primary.Expect("FCALL put 1 k v", "+OK")
			replica.catchUpWith(primary)
			replica.Expect("FCALL peek 1 k", `"v"`)
			replica.Expect("FCALL put 1 k w", readOnly)
			replica.Expect(`EVAL "return redis.pcall('del', 'k')" 0`, readOnly)

			other := pair[1](t, t.TempDir())
			assert.Equal(t, "OK", other.Do("FUNCTION", "RESTORE", primary.Do("FUNCTION", "DUMP").Text).Text)
			other.Expect("FCALL put 1 k v", "+OK")
		})
	}
}

func TestScriptsAreAtomic(t *testing.T) {
	onBoth(t, func(t *testing.T, n *node) {
		waiter := n.block("BLPOP l 0")
		n.Expect(`EVAL "redis.call('rpush', 'l', 'a'); redis.call('lpush', 'l', 'b'); redis.call('select', 1); return redis.call('dbsize')" 0`, ":0")
		assert.Equal(t, `["l" "b"]`, testkit.Show(waiter.Receive()))
		n.Expect("LLEN l", ":1")
	})
}

func TestLibrariesLoadWithoutGlobalsAndInLimitedTime(t *testing.T) {
	t.Parallel()
	n := startOurs(t)
	assert.Contains(t, n.Do("FUNCTION", "LOAD", "#!lua name=l\nmath.random()").Text, "nonexistent global variable 'math'")
	n.Expect(`FUNCTION LOAD "#!lua name=l\nwhile true do end"`, "-ERR Error registering functions: ERR FUNCTION LOAD timeout")
	n.Expect("SCRIPT DEBUG yes", "-ERR this server does not support the Lua debugger ('script|debug')")
	n.Expect(`EVAL "return (" 0`, "-ERR Error compiling script (new function): user_script:1: syntax error near '<eof>'")
}
