package pubsub

import "miniredis/final/internal/command"

// DropShardChannels unsubscribes everyone from the shard channels that are no
// longer served here. Their clients take that as the sign to look elsewhere.
func (b *Broker) DropShardChannels(isGone func(channel []byte) bool) {
	for name, subscribers := range b.shards.to {
		if !isGone([]byte(name)) {
			continue
		}
		for s := range subscribers {
			b.shards.remove(s, name)
			b.update(s)
			var notice command.Reply
			notice.Push(3)
			notice.BulkString("sunsubscribe")
			notice.BulkString(name)
			notice.Count(len(b.shards.of[s]))
			b.post(s, notice.Bytes())
		}
	}
}
