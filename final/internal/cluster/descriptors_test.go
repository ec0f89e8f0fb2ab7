package cluster_test

import (
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/resp"
	"miniredis/final/internal/testkit"
)

// cramped starts a node with the log on, that may have 80 descriptors.
func cramped(t *testing.T) *node {
	cmd := testkit.ServerCommand(t, clusterArgs(t, []string{"--port", "0", "--appendonly", "yes"})...)
	shell, err := exec.LookPath("sh")
	require.NoError(t, err)
	cmd.Path = shell
	cmd.Args = append([]string{"sh", "-c", `ulimit -n 80 && exec "$@"`, "sh"}, cmd.Args...)
	n := &node{t: t, process: testkit.StartProcess(t, cmd)}
	n.log = n.process.Log
	n.connect(n.process.Addr())
	return n
}

// crowd connects clients until one is refused, and returns the refusal.
func (n *node) crowd() string {
	for {
		if reply := testkit.Dial(n.t, n.addr).Do("PING"); reply.Kind == resp.Error {
			return reply.Text
		}
	}
}

func (n *node) expectFilesToWork() {
	n.t.Helper()
	n.Expect("BGREWRITEAOF", "+Background append only file rewriting started")
	n.AwaitInfo("aof_rewrite_in_progress", "0")
	require.Equal(n.t, "ok", n.Info("aof_last_bgrewrite_status"))
	n.Expect("SAVE", "+OK")
	n.Expect("CLUSTER SAVECONFIG", "+OK")
	n.Expect("SET b 1", "+OK")
}

// admit has thirteen more nodes join, and waits until each is linked to n in both directions.
func (n *node) admit() {
	var others []*node
	for range 13 {
		other := oursOn(n.t, &testkit.Disk{})
		other.meet(n)
		others = append(others, other)
	}
	for _, other := range others {
		testkit.Eventually(n.t, "the two have each other's pong", func() bool { return len(other.sees(n)[5]) > 1 && len(n.sees(other)[5]) > 1 })
	}
}

func TestTheBusCountsAgainstMaxclients(t *testing.T) {
	t.Parallel()
	n := cramped(t)
	form(n)
	n.admit()
	refusal := n.crowd()
	n.expectFilesToWork()
	require.Equal(t, "ERR max number of clients + cluster connections reached", refusal)
	require.Equal(t, int64(26), n.InfoInt("cluster_connections"))
	require.Equal(t, n.InfoInt("maxclients")-26, n.InfoInt("connected_clients"))
}

func TestAClusterThatGrowsTakesItsDescriptorsFromTheNewestClients(t *testing.T) {
	t.Parallel()
	n := cramped(t)
	form(n)
	n.crowd()
	n.admit()
	n.expectFilesToWork()
}

func TestStrangersOnTheBusTakeOnlySpareDescriptors(t *testing.T) {
	t.Parallel()
	n := cramped(t)
	form(n)
	var last *testkit.Client
	for range 100 {
		last = testkit.Dial(t, "127.0.0.1:"+n.busPort)
	}
	last.ExpectClosed()
	n.expectFilesToWork()
}

func TestMigrateTakesOnlySpareDescriptors(t *testing.T) {
	t.Parallel()
	n := cramped(t)
	form(n)
	target := oursOn(t, &testkit.Disk{})
	target.Expect("CLUSTER ADDSLOTSRANGE 0 16383", "+OK")
	target.Expect("CLIENT PAUSE 60000 WRITE", "+OK")
	// Each of these would keep a connection of its own to the target.
	var movers []*testkit.Client
	for range 40 {
		movers = append(movers, testkit.Dial(t, n.addr))
	}
	for i, mover := range movers {
		mover.Expect("SET k"+strconv.Itoa(i)+" 1", "+OK")
	}
	for i, mover := range movers {
		send(mover, "MIGRATE", "127.0.0.1", testkit.Port(target.addr), "k"+strconv.Itoa(i), "0", "60000")
		begun := "cmdstat_migrate:calls=" + strconv.Itoa(i+1) + ","
		testkit.Eventually(t, "the move has begun", func() bool { return strings.Contains(n.Do("INFO", "commandstats").Text, begun) })
	}
	expectNext(t, movers[len(movers)-1], "-IOERR error or timeout connecting to the client")
	n.expectFilesToWork()
}
