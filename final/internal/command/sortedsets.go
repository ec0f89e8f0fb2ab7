package command

import (
	"math"
	"slices"
	"strconv"

	"miniredis/final/internal/resp"
	"miniredis/final/internal/store"
)

// SortedSets returns the commands on sorted sets.
func SortedSets() Feature {
	return Feature{Commands: slices.Concat([]Spec{
		{Name: "zadd", Arity: -4, Flags: Write | Grows | Fast, Keys: oneKey, Member: 3, Handler: zadd,
			Syntax: "key [NX | XX] [GT | LT] [CH] [INCR] score member [score member ...]", Summary: "Add members, or change their scores."},
		{Name: "zincrby", Arity: 4, Flags: Write | Grows | Fast, Keys: oneKey, Member: 3, Handler: zincrby,
			Syntax: "key increment member", Summary: "Add to a member's score."},
		{Name: "zrem", Arity: -3, Flags: Write | Fast, Keys: oneKey, Member: 2, Handler: deleteEntries(store.SortedSetType, "zrem"),
			Syntax: "key member [member ...]", Summary: "Delete members."},
		{Name: "zscore", Arity: 3, Flags: Fast, Keys: oneKey, Member: 2, Handler: zscore,
			Syntax: "key member", Summary: "Answer a member's score."},
		{Name: "zmscore", Arity: -3, Flags: Fast, Keys: oneKey, Handler: zmscore,
			Syntax: "key member [member ...]", Summary: "Answer the scores of several members."},
		{Name: "zcard", Arity: 2, Flags: Fast, Keys: oneKey, Handler: length(store.SortedSetType),
			Syntax: "key", Summary: "Count the members."},
		{Name: "zrank", Arity: -3, Flags: Fast, Keys: oneKey, Member: 2, Handler: zrank(false),
			Syntax: "key member [WITHSCORE]", Summary: "Count the members before this one."},
		{Name: "zrevrank", Arity: -3, Flags: Fast, Keys: oneKey, Member: 2, Handler: zrank(true),
			Syntax: "key member [WITHSCORE]", Summary: "Count the members after this one."},
		{Name: "zrandmember", Arity: -2, Keys: oneKey, Handler: zrandmember,
			Syntax: "key [count [WITHSCORES]]", Summary: "Answer members picked at random."},
		{Name: "zscan", Arity: -3, Keys: oneKey, Handler: scanCollection(store.SortedSetType),
			Syntax: "key cursor [MATCH pattern] [COUNT count]", Summary: "Answer some members with their scores, and a cursor to go on from."},
	}, zrangeCommands(), zpopCommands(), zcombineCommands())}
}

// sortedSetOf takes a missing key for an empty set, as every command does.
func sortedSetOf(c *Call, key *store.Key) *store.SortedSet {
	if set, ok := key.Collection().(*store.SortedSet); ok {
		return set
	}
	return c.DB.NewSortedSet()
}

func readSortedSet(c *Call, name []byte) (*store.SortedSet, error) {
	key, err := c.Read(name, store.SortedSetType)
	if err != nil {
		return nil, err
	}
	return sortedSetOf(c, &key), nil
}

// startMembers starts a list of count members, each of which is a replyMember.
func startMembers(c *Call, count int, withScores bool) {
	if withScores {
		c.Reply.Pairs(count)
	} else {
		c.Reply.Array(count)
	}
}

func replyMember(c *Call, member []byte, score float64, withScores bool) {
	if !withScores {
		c.Reply.Bulk(member)
		return
	}
	c.Reply.Pair()
	c.Reply.Bulk(member)
	c.Reply.Float(score)
}

// ZSCORE key member
func zscore(c *Call) error {
	set, err := readSortedSet(c, c.Args[1])
	if err == nil {
		replyScore(c, set, c.Args[2])
	}
	return err
}

// ZMSCORE key member [member ...]
func zmscore(c *Call) error { return replyForEachMember(c, replyScore) }

// replyForEachMember handles "key [member ...]".
func replyForEachMember(c *Call, reply func(c *Call, set *store.SortedSet, member []byte)) error {
	set, err := readSortedSet(c, c.Args[1])
	if err != nil {
		return err
	}
	c.Reply.Array(len(c.Args) - 2)
	for _, member := range c.Args[2:] {
		reply(c, set, member)
	}
	return nil
}

func replyScore(c *Call, set *store.SortedSet, member []byte) {
	if score, ok := set.Score(member); ok {
		c.Reply.Float(score)
	} else {
		c.Reply.Null()
	}
}

// ZRANK key member [WITHSCORE], and ZREVRANK
func zrank(reverse bool) Handler {
	return func(c *Call) error {
		if len(c.Args) > 4 {
			return WrongArity(c.spec.Name)
		}
		withScore := len(c.Args) == 4
		if withScore && !Is(c.Args[3], "withscore") {
			return ErrSyntax
		}
		set, err := readSortedSet(c, c.Args[1])
		if err != nil {
			return err
		}
		rank, score, ok := set.Rank(c.Args[2])
		if reverse {
			rank = set.Len() - 1 - rank
		}
		switch {
		case ok && withScore:
			c.Reply.Array(2)
			c.Reply.Count(rank)
			c.Reply.Float(score)
		case ok:
			c.Reply.Count(rank)
		case withScore:
			c.Reply.NullArray()
		default:
			c.Reply.Null()
		}
		return nil
	}
}

// ZRANDMEMBER key [count [WITHSCORES]]
func zrandmember(c *Call) (err error) {
	var count int64
	withScores := len(c.Args) == 4 && Is(c.Args[3], "withscores")
	if len(c.Args) > 2 {
		if count, err = parsePickCount(c.Args[2], withScores); err != nil {
			return err
		}
	}
	if len(c.Args) > 3 && !withScores {
		return ErrSyntax
	}
	set, err := readSortedSet(c, c.Args[1])
	switch {
	case err != nil:
		return err
	case len(c.Args) > 2:
		total, indexes := pick(c, set.Len(), count)
		startMembers(c, total, withScores)
		for index := range indexes {
			member, score := set.Nth(index)
			replyMember(c, member, score, withScores)
		}
	case set.Len() > 0:
		member, _ := set.Nth(c.DB.Random().IntN(set.Len()))
		c.Reply.Bulk(member)
	default:
		c.Reply.Null()
	}
	return nil
}

// scannedScores makes a sorted set scannable, by spelling its scores.
type scannedScores struct{ set *store.SortedSet }

func (s scannedScores) Scan(cursor uint32, visit func(name, value []byte)) (next uint32) {
	var room [32]byte
	isSmall := s.set.Encoding() == "listpack"
	return s.set.Scan(cursor, func(member []byte, score float64) {
		if isSmall || math.IsInf(score, 0) {
			visit(member, resp.AppendFloat(room[:0], score))
		} else {
			visit(member, strconv.AppendFloat(room[:0], score, 'g', 17, 64)) // here alone, Redis 7.2 gives 17 digits
		}
	})
}
