package cluster_test

import (
	"errors"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/resp"
	"miniredis/final/internal/server"
	"miniredis/final/internal/testkit"
)

var errNoSpace = errors.New("no space left")

// oursOn starts a node inside the test's process, on a disk that the test can make fail.
func oursOn(t *testing.T, disk *testkit.Disk, args ...string) *node {
	n := &node{t: t, log: testkit.NewLog(t)}
	env := server.SystemEnv()
	env.Output = n.log
	env.FS = disk
	s, err := server.Open(clusterArgs(t, append(args, "--port", "0", "--save", "3600 1")), env)
	require.NoError(t, err)
	done := make(chan error)
	go func() { done <- s.Run() }()
	t.Cleanup(func() {
		disk.Mend()
		s.Stop()
		assert.NoError(t, <-done)
	})
	n.connect(s.Addr().String())
	return n
}

func (n *node) awaitClusterInfo(line string) {
	n.t.Helper()
	testkit.Eventually(n.t, "CLUSTER INFO shows "+line, func() bool { return strings.Contains(n.Do("CLUSTER", "INFO").Text, line) })
}

func TestAPrimaryWhoseDiskFailsIsReplaced(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		others  starter
		failing string
	}{
		"snapshots fail":           {ours, "sync dump.rdb*"},
		"every file fails":         {ours, "sync *"},
		"among the nodes of Redis": {theirs, "sync *"},
	} {
		t.Run(name, func(t *testing.T) {
			if strings.Contains(name, "Redis") {
				testkit.Thorough(t)
			}
			t.Parallel()
			disk := &testkit.Disk{}
			primary, replica, second, third := oursOn(t, disk), c.others(t), c.others(t), c.others(t)
			withReplica(primary, replica, second, third)
			hurry(primary, replica, second, third)
			disk.Fail(c.failing, errNoSpace)
			primary.Expect("BGSAVE", "+Background saving started")

			var acknowledged int64
			testkit.Eventually(t, "the old primary redirects", func() bool {
				reply := primary.Do("INCR", "b")
				acknowledged = max(acknowledged, reply.Int)
				return reply.Text == "MOVED "+slotOfB+" "+replica.addr
			})
			testkit.Eventually(t, "the new primary serves", replica.isUp)
			replica.Expect("INCR b", ":"+strconv.FormatInt(acknowledged+1, 10))
			primary.awaitClusterInfo("cluster_disk_status:err")
			primary.awaitLog("resigning")
		})
	}
}

func TestAPrimaryWithoutAReplicaServesReadsWhileItsDiskFails(t *testing.T) {
	t.Parallel()
	disk := &testkit.Disk{}
	n, second, third := oursOn(t, disk), ours(t), ours(t)
	form(n, second, third)
	hurry(n, second, third)
	n.Expect("SET b 1", "+OK")
	disk.Fail("sync *", errNoSpace)
	n.Expect("BGSAVE", "+Background saving started")
	// This is news that the node cannot write down.
	require.Contains(t, second.Do("CLUSTER", "BUMPEPOCH").Text, "BUMPED")
	n.awaitLog("has no replica that can take over")
	n.awaitClusterInfo("cluster_disk_status:err\r\ncluster_config_save_status:err")

	second.awaitPongs(n)
	awaitAgreement(n, second, third)
	n.Expect("GET b", `"1"`)
	assert.Contains(t, n.Do("SET", "b", "2").Text, "MISCONF")

	disk.Mend()
	n.Expect("SAVE", "+OK")
	n.awaitClusterInfo("cluster_disk_status:ok\r\ncluster_config_save_status:ok")
	n.Expect("SET b 2", "+OK")
}

func TestASlowSaveCausesNoFailover(t *testing.T) {
	t.Parallel()
	disk := &testkit.Disk{}
	n, other := oursOn(t, disk), ours(t)
	form(n, other)
	defer disk.Stall("sync dump.rdb*")()
	send(n.Client, "SAVE")
	testkit.Eventually(t, "the save waits for the disk", func() bool { return len(disk.History("sync dump.rdb*")) > 0 })
	other.awaitPongs(n)
}

func TestAPrimaryThatStoodStillTakesNoWriteUntilItHasNews(t *testing.T) {
	t.Parallel()
	primary, replica, second, third := ours(t), ours(t), ours(t), ours(t)
	withReplica(primary, replica, second, third)
	hurry(primary, replica, second, third)
	primary.process.Signal(syscall.SIGSTOP)
	replica.AwaitInfo("role", "master")
	send(primary.Client, "SET", "b", "lost")
	primary.process.Signal(syscall.SIGCONT)
	assert.Regexp(t, "^(CLUSTERDOWN|MOVED)", primary.Receive().Text)
}

func TestAnnouncedAddressesChangeWhileRunning(t *testing.T) {
	onBoth(t, func(t *testing.T, start starter) {
		n, other := start(t), start(t)
		form(n, other)
		// Nobody dials this port: only the bus's is used between two primaries.
		unused := testkit.Port(testkit.FreeAddr(t))
		n.Expect("CONFIG SET cluster-announce-ip 127.0.0.1 cluster-announce-port "+unused+" cluster-announce-bus-port "+n.busPort, "+OK")
		awaitRedirection := func(to string) {
			testkit.Eventually(t, "clients are sent to "+to, func() bool { return other.Do("GET", "b").Text == "MOVED "+slotOfB+" "+to })
		}
		awaitRedirection("127.0.0.1:" + unused)
		n.Expect(`CONFIG SET cluster-announce-ip "" cluster-announce-port 0`, "+OK")
		awaitRedirection(n.addr)
		for _, option := range []string{"cluster-enabled yes", "cluster-config-file other.conf", "cluster-port 0"} {
			assert.Equal(t, resp.Error, n.Do(testkit.Words(t, "CONFIG SET "+option)...).Kind, option)
		}
	})
}

func TestAPrimaryThatRestartsWithOlderDataGivesWayToItsReplica(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		replica starter
		args    []string
		signal  syscall.Signal
		role    string
	}{
		"after a crash":           {ours, nil, syscall.SIGKILL, "slave"},
		"after a crash, to Redis": {theirs, nil, syscall.SIGKILL, "slave"},
		"without snapshots":       {ours, []string{"--save", ""}, syscall.SIGTERM, "slave"},
		"not after a clean stop":  {ours, nil, syscall.SIGTERM, "master"},
		"not with the log":        {ours, []string{"--appendonly", "yes"}, syscall.SIGKILL, "master"},
	} {
		t.Run(name, func(t *testing.T) {
			if strings.Contains(name, "Redis") {
				testkit.Thorough(t)
			}
			t.Parallel()
			primary, replica := ours(t, c.args...), c.replica(t)
			if strings.Contains(name, "Redis") { // which needs the votes of others
				withReplica(primary, replica, ours(t), ours(t))
			} else {
				form(primary)
				replica.follow(primary)
				awaitAgreement(primary, replica)
			}
			primary.play("SET b old => +OK\nSAVE => +OK\nSET b new => +OK\nWAIT 1 0 => :1")
			primary.process.Signal(c.signal)
			primary.process.Wait()

			primary.restart()
			var reply resp.Value
			testkit.Eventually(t, "it serves or redirects", func() bool {
				reply = primary.Do("GET", "b")
				return !strings.HasPrefix(reply.Text, "CLUSTERDOWN")
			})
			assert.Contains(t, []string{"new", "MOVED " + slotOfB + " " + replica.addr}, reply.Text)
			awaitAgreement(primary, replica)
			require.Equal(t, c.role, primary.Info("role"))
			for _, n := range []*node{primary, replica} {
				if n.Info("role") == "slave" {
					n.AwaitInfo("master_link_status", "up")
				}
				n.play("READONLY => +OK\nGET b => \"new\"")
			}
		})
	}
}
