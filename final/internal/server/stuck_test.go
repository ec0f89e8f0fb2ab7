package server

import (
	"bytes"
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/rdb"
	"miniredis/final/internal/resp"
	"miniredis/final/internal/testkit"
)

// fakePrimary answers every PSYNC with a script, and notes what its replica says.
type fakePrimary struct {
	addr string

	mu      sync.Mutex
	script  string
	conn    net.Conn
	others  []string
	psyncs  []string
	psyncAt []time.Time
	acks    []int64
}

var fakeID = strings.Repeat("a", 40)

const fakeOffset = 1000

// fullSyncWith is a primary's answer to PSYNC, with some entries in RDB's format.
func fullSyncWith(t *testing.T, entries string) string {
	var file bytes.Buffer
	out := rdb.Writer{To: &file}
	_, err := out.Write(append(rdb.AppendHeader(nil, nil), entries...))
	require.NoError(t, err)
	require.NoError(t, out.Finish())
	return fmt.Sprintf("+FULLRESYNC %s %d\r\n$%d\r\n%s", fakeID, fakeOffset, file.Len(), &file)
}

const (
	loadableEntry   = "\x00\x01n\x011" // n is 1
	unloadableEntry = "\x07\x01m"      // m is of a module's type
)

func newFakePrimary(t *testing.T, script string) *fakePrimary {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	p := &fakePrimary{addr: listener.Addr().String(), script: script}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go p.serve(conn)
		}
	}()
	return p
}

func (p *fakePrimary) serve(conn net.Conn) {
	defer func() { _ = conn.Close() }()
	requests := resp.NewReader(conn)
	for request, err := requests.Read(); err == nil; request, err = requests.Read() {
		p.mu.Lock()
		switch words := request.Items; {
		case words[0].Text == "PSYNC":
			p.conn = conn
			p.psyncs = append(p.psyncs, words[1].Text+" "+words[2].Text)
			p.psyncAt = append(p.psyncAt, time.Now())
			_, _ = conn.Write([]byte(p.script))
		case len(words) > 2 && words[1].Text == "ACK":
			offset, _ := strconv.ParseInt(words[2].Text, 10, 64)
			p.acks = append(p.acks, offset)
		default:
			var texts []string
			for _, word := range words {
				texts = append(texts, word.Text)
			}
			p.others = append(p.others, strings.Join(texts, " "))
			_, _ = conn.Write([]byte("+OK\r\n"))
		}
		p.mu.Unlock()
	}
}

func (p *fakePrimary) answerWith(script string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.script = script
}

// send adds commands to the stream, and returns their size.
func (p *fakePrimary) send(lines ...string) int64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	n, _ := p.conn.Write([]byte(streamOf(lines...)))
	return int64(n)
}

func streamOf(lines ...string) string {
	var stream []byte
	for _, line := range lines {
		stream = resp.AppendCommand(stream, strings.Fields(line)...)
	}
	return string(stream)
}

func (p *fakePrimary) heard() (psyncs []string, psyncAt []time.Time, acks []int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.psyncs), slices.Clone(p.psyncAt), slices.Clone(p.acks)
}

// highestAck waits for one more acknowledgement, and returns the highest so far.
func (p *fakePrimary) highestAck(t *testing.T) int64 {
	t.Helper()
	_, _, before := p.heard()
	var acks []int64
	testkit.Eventually(t, "the replica acknowledges", func() bool {
		_, _, acks = p.heard()
		return len(acks) > len(before)
	})
	return slices.Max(acks)
}

// newFakePair has a replica that holds n=1. Any further full sync is one that it cannot load.
func newFakePair(t *testing.T, args ...string) (*fakePrimary, *member) {
	primary := newFakePrimary(t, fullSyncWith(t, loadableEntry))
	replica := newMember(t, replicaOf(primary.addr, args...)...)
	replica.AwaitInfo("master_link_status", "up")
	primary.answerWith(fullSyncWith(t, unloadableEntry))
	return primary, replica
}

func (m *member) requireStuckAt(what string) {
	m.t.Helper()
	require.Equal(m.t, "0", m.Info("slave_priority"))
	require.Equal(m.t, "down", m.Info("master_link_status"))
	require.Contains(m.t, m.Info("replica_last_unapplied"), what)
	require.Regexp(m.t, "ERROR.*stuck.*"+what, m.server.log.String())
}

func TestStuckReplicaAcknowledgesOnlyItsLastGoodOffset(t *testing.T) {
	t.Parallel()
	forEachPersistence(t, func(t *testing.T, persistence []string) {
		primary, replica := newFakePair(t, persistence...)
		good := fakeOffset + primary.send("INCR n")
		primary.send("NEWWRITE n", "INCR n", "REPLCONF GETACK *")
		replica.AwaitInfo("replica_unapplied_effects", "1")
		requireStuck := func() {
			t.Helper()
			require.Equal(t, good, primary.highestAck(t))
			replica.requireStuckAt("NEWWRITE")
			replica.Expect("GET n", `"2"`)
			require.Equal(t, good, replica.InfoInt("slave_repl_offset"))
			require.Equal(t, good, replica.InfoInt("master_repl_offset"))
		}
		requireStuck()

		replica.stop()
		replica.start()
		requireStuck()

		replica.crash()
		replica.start()
		replica.requireStuckAt("NEWWRITE")
		assert.Zero(t, replica.InfoInt("slave_repl_offset"), "after a crash it cannot know what its files hold")

		primary.answerWith(fullSyncWith(t, loadableEntry))
		replica.AwaitInfo("master_link_status", "up")
		assert.Equal(t, "100", replica.Info("slave_priority"))
		assert.Equal(t, "0", replica.Info("replica_unapplied_effects"))
		psyncs, _, _ := primary.heard()
		assert.Equal(t, []string{"? -1"}, slices.Compact(psyncs), "a partial sync would bring the same command again")

		replica.crash()
		replica.args = replicaOf(replica.proxy.Addr, persistence...) // itself, so that no sync succeeds
		replica.start()
		assert.Equal(t, "100", replica.Info("slave_priority"))
	})
}

func TestStuckReplicaWithoutDataFilesIsStillStuckAfterACrash(t *testing.T) {
	t.Parallel()
	primary, replica := newFakePair(t, "--save", "")
	primary.send("NEWWRITE n")
	replica.AwaitInfo("replica_unapplied_effects", "1")
	replica.crash()
	replica.args = replicaOf(replica.proxy.Addr, "--save", "")
	replica.start()
	replica.requireStuckAt("NEWWRITE")
}

func TestStuckReplicaPassesNothingOn(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct{ refused, left, syncs string }{
		"an unknown command is seen in time": {"NEWWRITE n", `"1"`, "1 full, 1 partial"},
		"a failure leaves half of the unit":  {"SET n 5 NEWOPTION", `"2"`, "2 full, 0 partial"},
	} {
		t.Run(name, func(t *testing.T) {
			primary, middle := newFakePair(t)
			last := middle.addReplica()
			primary.send("MULTI", "INCR n", test.refused, "INCR n", "EXEC", "INCR n")
			middle.AwaitInfo("replica_unapplied_effects", "1")
			middle.Expect("GET n", test.left)
			last.AwaitInfo("master_link_status", "down")
			last.Expect("GET n", `"1"`)
			assert.EqualValues(t, fakeOffset, last.InfoInt("slave_repl_offset"))
			assert.EqualValues(t, fakeOffset, middle.InfoInt("slave_repl_offset"))

			// An operator may promote it. Others continue from it only if its data is what its offset says.
			middle.Expect("REPLICAOF NO ONE", "+OK")
			assert.Regexp(t, "WARN.*promoted.*stuck", middle.server.log.String())
			last.catchUpWith(middle)
			assert.Equal(t, test.syncs, syncs(middle.Client))
			assert.Equal(t, "0", middle.Info("replica_unapplied_effects"))
			assert.NoFileExists(t, filepath.Join(middle.dir, "dump.rdb.stuck"))
		})
	}
}

func TestBytesThatAreRefusedTwiceMakeAReplicaStuck(t *testing.T) {
	t.Parallel()
	primary := newFakePrimary(t, fullSyncWith(t, loadableEntry))
	replica := newMember(t, replicaOf(primary.addr)...)
	replica.AwaitInfo("master_link_status", "up")
	primary.answerWith("+CONTINUE\r\ngarbage\r\n")
	replica.stop()
	replica.start()
	replica.AwaitInfo("replica_unapplied_effects", "1")
	replica.requireStuckAt("expected")
}

func TestFullSyncsThatDoNotHelpBackOff(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct{ script, reason string }{
		"a snapshot that we cannot load": {fullSyncWith(t, unloadableEntry), "cannot load the primary's snapshot"},
		"stuck again after each":         {fullSyncWith(t, loadableEntry) + streamOf("NEWWRITE n"), "NEWWRITE"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			primary := newFakePrimary(t, test.script)
			replica := newMember(t, replicaOf(primary.addr)...)
			testkit.Eventually(t, "the second pause is longer", func() bool {
				return strings.Contains(replica.server.log.String(), "pause=4s")
			})
			_, at, _ := primary.heard()
			assert.GreaterOrEqual(t, at[1].Sub(at[0]), 2*time.Second)
			replica.requireStuckAt(test.reason)
			assert.Contains(t, replica.Info("master_link_last_error"), test.reason)
			assert.NotEmpty(t, replica.Info("master_link_retry_in_seconds"))
		})
	}
}

func TestReplicaAcknowledgesNothingInAStreamThatItNeverHad(t *testing.T) {
	t.Parallel()
	primary, replica := newFakePair(t)
	primary.send("NEWWRITE n")
	replica.AwaitInfo("replica_unapplied_effects", "1")
	stranger := newFakePrimary(t, strings.Replace(fullSyncWith(t, unloadableEntry), fakeID, strings.Repeat("b", 40), 1))
	replica.Expect("REPLICAOF 127.0.0.1 "+testkit.Port(stranger.addr), "+OK")
	testkit.Eventually(t, "it tries again", func() bool {
		psyncs, _, _ := stranger.heard()
		return len(psyncs) > 1
	})
	_, _, acks := stranger.heard()
	assert.Empty(t, acks)
}

func TestRedisSentinelPassesOverAStuckReplica(t *testing.T) {
	t.Parallel()
	process, addr := testkit.StartRedis(t, "--databases", "17")
	primary, stuck := testkit.Dial(t, addr), testkit.Dial(t, ours(t, replicaOf(addr)...))
	// By its priority, a sentinel would take this one last.
	soundAddr := realRedis(t, replicaOf(addr, "--databases", "17", "--replica-priority", "200")...)
	stuck.AwaitInfo("master_link_status", "up")
	testkit.Dial(t, soundAddr).AwaitInfo("master_link_status", "up")
	primary.Pipeline([][]string{{"SELECT", "16"}, {"SET", "k", "v"}, {"WAIT", "1", "0"}})
	stuck.AwaitInfo("replica_unapplied_effects", "1")

	file := filepath.Join(t.TempDir(), "sentinel.conf")
	writeFile(t, file, fmt.Sprintf("bind 127.0.0.1\nport %s\nsentinel monitor m 127.0.0.1 %s 1\nsentinel down-after-milliseconds m 2000\n",
		testkit.Port(testkit.FreeAddr(t)), testkit.Port(addr)))
	sentinel := testkit.StartProcess(t, exec.Command(testkit.RedisProgram(t, "redis-server"), file, "--sentinel"))
	testkit.Eventually(t, "the sentinel knows both", func() bool { return strings.Count(sentinel.Log.String(), "+slave ") == 2 })
	process.Kill()
	testkit.Eventually(t, "one is promoted", func() bool { return strings.Contains(sentinel.Log.String(), "+promoted-slave") })
	assert.Contains(t, sentinel.Log.String(), "+promoted-slave slave "+soundAddr)
	assert.Equal(t, "slave", stuck.Info("role"))
}
