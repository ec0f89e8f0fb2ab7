package conformance

import (
	"strings"

	"miniredis/final/internal/rdb"
	"miniredis/final/internal/resp"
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
		"<libraries>": {{librariesPayload(firstLibrary), librariesPayload(firstLibrary, secondLibrary), librariesPayload()},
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
