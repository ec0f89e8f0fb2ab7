package stage

import (
	"slices"
	"strings"
)

// Version is the version of the course, the same in every stage.
const Version = "0.2.0"

// The stages that add commands or options.
const (
	Epoll       = "ch04-epoll"
	KV          = "ch05-kv"
	AOF         = "ch06-aof"
	Replication = "ch07-replication"
	Perf        = "ch08-perf"
	Final       = "final"
)

// commandsAdded lists the new commands of each stage, with spaces between them.
var commandsAdded = map[string]string{
	Epoll: "info config",
	KV: `set get mset mget incr decr incrby decrby append strlen
		del exists type keys dbsize flushall flushdb object
		expire pexpire expireat pexpireat ttl pttl persist
		hset hget hdel hexists hgetall hlen
		zadd zincrby zrem zscore zcard zrank zrange`,
	AOF:         "save bgsave lastsave bgrewriteaof shutdown select unlink hmset",
	Replication: "replicaof slaveof psync sync replconf wait role",
	Perf:        "scan",
	Final: `acl asking auth bitcount bitfield bitfield_ro bitop bitpos blmove blmpop blpop brpop brpoplpush bzmpop bzpopmax bzpopmin
		client cluster command copy debug discard dump eval eval_ro evalsha evalsha_ro exec expiretime failover fcall fcall_ro
		function geoadd geodist geohash geopos georadius georadius_ro georadiusbymember georadiusbymember_ro geosearch
		geosearchstore getbit getdel getex getrange getset hello hincrby hincrbyfloat hkeys hmget hrandfield hscan hsetnx
		hstrlen hvals incrbyfloat latency lcs lindex linsert llen lmove lmpop lpop lpos lpush lpushx lrange lrem lset ltrim
		memory migrate module monitor move msetnx multi pexpiretime pfadd pfcount pfmerge psetex psubscribe publish pubsub
		punsubscribe randomkey readonly readwrite rename renamenx reset restore restore-asking rpop rpoplpush rpush rpushx sadd
		scard script sdiff sdiffstore setbit setex setnx setrange sinter sintercard sinterstore sismember slowlog smembers
		smismember smove sort sort_ro spop spublish srandmember srem sscan ssubscribe subscribe substr sunion sunionstore
		sunsubscribe swapdb time touch unsubscribe unwatch waitaof watch xack xadd xautoclaim xclaim xdel xgroup xinfo xlen
		xpending xrange xread xreadgroup xrevrange xsetid xtrim zcount zdiff zdiffstore zinter zintercard zinterstore zlexcount
		zmpop zmscore zpopmax zpopmin zrandmember zrangebylex zrangebyscore zrangestore zremrangebylex zremrangebyrank
		zremrangebyscore zrevrange zrevrangebylex zrevrangebyscore zrevrank zscan zunion zunionstore
		delex delifeq digest msetex xackdel xdelex
		hexpire hexpireat hexpiretime hgetdel hgetex hpersist hpexpire hpexpireat hpexpiretime hpttl hsetex httl`,
}

// AddingCommand returns the stage that adds a command, given in lower case.
func AddingCommand(name string) (stage string, ok bool) {
	return stageListing(commandsAdded, name)
}

// stageListing returns the stage whose list has a name.
func stageListing(added map[string]string, name string) (stage string, ok bool) {
	for stage, names := range added {
		if slices.Contains(strings.Fields(names), name) {
			return stage, true
		}
	}
	return "", false
}
