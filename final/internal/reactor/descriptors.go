package reactor

import (
	"math"

	"golang.org/x/sys/unix"
)

// Not every socket is one of the loop's connections: a cluster has its bus, and a
// sentinel its links. All draw on one limit, and none may take the last
// descriptors, or the server could not open its files:
//
//	│ clients │ peers │ reserved │ spare │ ownDescriptors │
//	└── maxclients ───┘

// claims counts the descriptors that are used outside the loop.
type claims struct {
	peers    func() int
	reserved []func() int
}

// CountPeers has some sockets count against MaxClients. The loop calls count whenever it needs to know.
func (l *Loop) CountPeers(count func() int) { l.claims.peers = count }

// Reserve keeps some descriptors from clients, without counting them against MaxClients.
func (l *Loop) Reserve(count func() int) { l.claims.reserved = append(l.claims.reserved, count) }

// Peers returns the count that was given to CountPeers.
func (l *Loop) Peers() int {
	if l.claims.peers == nil {
		return 0
	}
	return l.claims.peers()
}

// SpareDescriptors returns how many more sockets may be opened. It is below zero
// if claims have grown after clients took all that was spare.
func (l *Loop) SpareDescriptors() int {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NOFILE, &limit) != nil {
		return math.MaxInt32
	}
	spare := int(min(limit.Cur, math.MaxInt32)) - ownDescriptors - len(l.conns) - l.Peers()
	for _, count := range l.claims.reserved {
		spare -= count()
	}
	return spare
}

func (l *Loop) hasRoomForClient() bool {
	if len(l.conns)+l.Peers() >= l.Config.MaxClients {
		return false
	}
	// However short descriptors are, one operator can get in.
	return len(l.conns) == 0 || l.SpareDescriptors() > 0
}

// Borrowable is how many of the server's own descriptors it can lend for a while.
const Borrowable = 4
