package e2e

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
	"miniredis/final/internal/tools/client"
)

// checkout stands in for a user's, so that the tests neither see nor leave data
// in the real one. It has the real Makefile, and the installed programs.
type checkout struct {
	t   *testing.T
	dir string
}

func newCheckout(t *testing.T) checkout {
	c := checkout{t: t, dir: t.TempDir()}
	for _, name := range []string{"Makefile", "go.mod", "configs", "ch03-resp"} {
		require.NoError(t, os.Symlink(filepath.Join(home(t), name), c.path(name)))
	}
	require.NoError(t, os.Symlink(filepath.Dir(miniRedis(t).Path), c.path("bin")))
	return c
}

func (c checkout) path(name string) string { return filepath.Join(c.dir, name) }

// madeServer is make and its server, in a process group of their own as under a shell.
type madeServer struct {
	*testkit.Process
	t     *testing.T
	group int
}

// make runs a stage. With -o, make takes it for built.
func (c checkout) make(stage, args string) madeServer {
	cmd := exec.Command("make", "-o", "build-"+stage, stage, "ARGS="+args)
	cmd.Dir = c.dir
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.WaitDelay = time.Second // or a server that outlives make would hold up the test
	p := testkit.StartProcess(c.t, cmd)
	c.t.Cleanup(func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) })
	return madeServer{Process: p, t: c.t, group: cmd.Process.Pid}
}

func (s madeServer) dial() *testkit.Client { return testkit.Dial(s.t, s.Addr()) }

// isRefused waits, with a deadline, until make has failed or the server is ready.
// A server that has started never exits, so it is no use to wait only for that.
func (s madeServer) isRefused() bool {
	isReady := func() bool { return strings.Contains(s.Log.String(), "ready to accept connections") }
	testkit.Eventually(s.t, "the server starts or is refused", func() bool {
		hasExited := syscall.Kill(s.group, 0) != nil
		return hasExited || isReady()
	})
	return !isReady() && s.Wait() != 0
}

// interrupt is Ctrl-C. It returns when the user would have the prompt back.
func (s madeServer) interrupt() {
	require.NoError(s.t, syscall.Kill(-s.group, syscall.SIGINT))
	s.Wait()
}

// files lists what has been written, without the links that were there at first.
func (c checkout) files() (names []string) {
	require.NoError(c.t, fs.WalkDir(os.DirFS(c.dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			names = append(names, name)
		}
		return err
	}))
	return names
}

func freePort(t *testing.T) string { return testkit.Port(testkit.FreeAddr(t)) }

func TestMakeKeepsTheDataAcrossCtrlC(t *testing.T) {
	for _, stage := range stagesFrom("ch06") {
		t.Run(stage.Short(), func(t *testing.T) {
			c, port := newCheckout(t), freePort(t)
			idle := c.make(stage.Short(), "--port "+port)
			idle.dial().Expect("GET k", "nil")
			idle.interrupt()
			assert.Empty(t, c.files(), "there was no write")

			server := c.make(stage.Short(), "--port "+port)
			server.dial().Expect("SET k v", "+OK")
			server.interrupt()
			require.Equal(t, []string{"data/" + stage.Short() + "-" + port + "/dump.rdb"}, c.files())

			c.make(stage.Short(), "--port "+port).dial().Expect("GET k", `"v"`)
		})
	}
}

// A server that is paused stands for one whose save takes long.
func TestMakeWaitsForTheSave(t *testing.T) {
	c := newCheckout(t)
	server := c.make("ch06", "--port 0")
	server.dial().Expect("SET k v", "+OK")
	pid := int(server.dial().InfoInt("process_id"))
	require.NoError(t, syscall.Kill(pid, syscall.SIGSTOP))

	require.NoError(t, syscall.Kill(-server.group, syscall.SIGINT))
	assert.Never(t, func() bool { return syscall.Kill(server.group, 0) != nil }, 300*time.Millisecond, 10*time.Millisecond, "make has ended")

	require.NoError(t, syscall.Kill(pid, syscall.SIGCONT))
	server.Wait()
	assert.Equal(t, []string{"data/ch06-0/dump.rdb"}, c.files())
}

func TestFinalsListsDoNotStopAChapter(t *testing.T) {
	c, args := newCheckout(t), "--port "+freePort(t)
	final := c.make("final", args)
	final.dial().Expect("RPUSH list a", ":1")
	final.interrupt()

	chapter := c.make("ch06", args)
	chapter.dial().Expect("DBSIZE", ":0")
	chapter.dial().Expect("SET k v", "+OK")
	chapter.interrupt()

	c.make("final", args).dial().Expect("KEYS *", `["list"]`)
}

func TestAPrimaryAndItsReplicaStartSideBySide(t *testing.T) {
	c, first, second := newCheckout(t), freePort(t), freePort(t)
	primary := c.make("ch07", "--port "+first)
	primary.dial().Expect("SET k v", "+OK")

	// The port counts even if a file gives it.
	file := filepath.Join(t.TempDir(), "replica.conf")
	require.NoError(t, os.WriteFile(file, []byte("port "+second+"\nreplicaof 127.0.0.1 "+first+"\n"), 0o600))
	replica := c.make("ch07", "'"+file+"'")
	reader := replica.dial()
	testkit.Eventually(t, "the replica has the key", func() bool { return reader.Do("GET", "k").Text == "v" })

	replica.interrupt()
	primary.interrupt()
	assert.Subset(t, c.files(), []string{"data/ch07-" + first + "/dump.rdb", "data/ch07-" + second + "/dump.rdb"})
}

func TestFilesGoWhereTheyAreToldTo(t *testing.T) {
	const manifest = "appendonlydir/appendonly.aof.manifest"
	for args, want := range map[string][]string{
		"--dir .":                           {"dump.rdb"},
		"--dir mine --logfile server.log":   {"mine/dump.rdb", "mine/server.log"},
		"--rdb.dir .":                       {"dump.rdb"},
		"--config configs/everysec.conf":    {"data/" + manifest},
		"configs/master.conf":               {"data-master/dump.rdb", "data-master/" + manifest},
		"--aof.dir logs --appendonly yes":   {"logs/" + manifest, "data/final-PORT/dump.rdb"},
		"--dbfilename mine.rdb":             {"data/final-PORT/mine.rdb"},
		"--logfile server.log --pidfile id": {"server.log", "data/final-PORT/dump.rdb"},
	} {
		t.Run(args, func(t *testing.T) {
			c, port := newCheckout(t), freePort(t)
			for _, count := range []string{":1", ":2"} {
				server := c.make("final", args+" --port "+port)
				awaitServer(t, port).Expect("INCR n", count)
				server.interrupt()
			}
			for _, name := range want {
				assert.FileExists(t, c.path(strings.Replace(name, "PORT", port, 1)))
			}
		})
	}
}

// awaitServer is for a server that may log to a file.
func awaitServer(t *testing.T, port string) *testkit.Client {
	probe := client.Client{Addr: "127.0.0.1:" + port, Timeout: testkit.Patience}
	defer probe.Close()
	testkit.Eventually(t, "the server answers", func() bool {
		reply, _ := probe.Do("PING")
		return reply.Text == "PONG"
	})
	return testkit.Dial(t, probe.Addr)
}

func TestACheckoutWithoutDataIsNotRefused(t *testing.T) {
	assert.False(t, newCheckout(t).make("ch06", "--port 0").isRefused())
}

func TestDataAtTheTopOfTheCheckoutIsNotPassedOver(t *testing.T) {
	for _, left := range []struct{ folder, names, stage, args string }{
		{"ch06/dump", "dump.rdb", "ch06", ""},
		{"ch06/log", "appendonlydir", "ch06", "--appendonly yes"},
		{"final/dump", "dump.rdb", "final", ""},
		{"final/log", "appendonlydir", "final", "--appendonly yes"},
	} {
		t.Run(left.folder, func(t *testing.T) {
			c, port := newCheckout(t), freePort(t)
			args := left.args + " --port " + port
			require.NoError(t, os.CopyFS(c.dir, os.DirFS(filepath.Join(releaseData, left.folder))))
			before := c.files()

			refused := c.make(left.stage, args)
			require.True(t, refused.isRefused(), "the server has started")
			assert.Contains(t, refused.Log.String(), "("+left.names+")")
			assert.Equal(t, before, c.files())
			assert.NoDirExists(t, c.path("data"))

			// Both ways out that the message gives lead to all the data.
			other := newCheckout(t)
			require.NoError(t, os.CopyFS(other.dir, os.DirFS(filepath.Join(releaseData, left.folder))))
			expectAnswers(t, other.make(left.stage, left.args+" --port 0 --dir .").dial(), left.stage)

			_, advice, _ := strings.Cut(refused.Log.String(), "hand it over: ")
			advice, _, _ = strings.Cut(advice, "\n")
			move := exec.Command("sh", "-c", advice)
			move.Dir = c.dir
			require.NoError(t, move.Run(), advice)
			expectAnswers(t, c.make(left.stage, args).dial(), left.stage)
		})
	}
}

func TestEveryKindOfFileAtTheTopIsNoticed(t *testing.T) {
	for name, args := range map[string]string{
		"appendonly.aof": "", "nodes.conf": "", "mine.rdb": "--dbfilename mine.rdb", "logs": "--appenddirname logs",
	} {
		c := newCheckout(t)
		require.NoError(t, os.WriteFile(c.path(name), nil, 0o600))
		refused := c.make("final", args+" --port 0")
		require.True(t, refused.isRefused(), "the server has started")
		assert.Contains(t, refused.Log.String(), "mkdir -p data/final-0 && mv "+name+" data/final-0\n")
	}
}

// Either may be the newer, and moving one onto the other would destroy it.
func TestDataInBothPlacesIsLeftToTheUser(t *testing.T) {
	c := newCheckout(t)
	server := c.make("ch06", "--port 0")
	server.dial().Expect("SET k v", "+OK")
	server.interrupt()
	require.NoError(t, os.CopyFS(c.dir, os.DirFS(filepath.Join(releaseData, "ch06/dump"))))

	refused := c.make("ch06", "--port 0")
	require.True(t, refused.isRefused(), "the server has started")
	assert.Contains(t, refused.Log.String(), "choose with --dir . or --dir data/ch06-0")
	assert.NotContains(t, refused.Log.String(), "mv ")
}

func TestOnlyTheCoursesSourceGivesEachServerAFolder(t *testing.T) {
	for module, want := range map[string]string{
		"module miniredis\r\n\r\ngo 1.24.0\r\n": "data/ch06-0/dump.rdb", // a student's
		"module example.com/miniredis\n":        "dump.rdb",
	} {
		cmd := miniRedis(t, "run", "ch06", "--port", "0")
		require.NoError(t, os.WriteFile(filepath.Join(cmd.Dir, "go.mod"), []byte(module), 0o600))
		p := testkit.StartProcess(t, cmd)
		testkit.Dial(t, p.Addr()).Expect("SET k v", "+OK")
		stop(t, p)
		assert.FileExists(t, filepath.Join(cmd.Dir, want))
	}
}

// An installed course may be read-only, and so may the folder of a backup.
func TestAServerStartsInAFolderThatItCannotWrite(t *testing.T) {
	for _, module := range []string{"module miniredis\n", "module other\n"} {
		dir, err := os.MkdirTemp("", "read-only") //nolint:usetesting // another user must reach it
		require.NoError(t, err)
		t.Cleanup(func() {
			_ = os.Chmod(dir, 0o700)
			_ = os.RemoveAll(dir)
		})
		program := filepath.Join(dir, "server")
		require.NoError(t, os.Link(miniRedis(t).Path+"-ch06", program))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte(module), 0o644))
		require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Join(releaseData, "ch06/dump"))))
		require.NoError(t, os.Chmod(dir, 0o555))

		cmd := exec.Command(program, "--port", "0")
		cmd.Dir = dir
		if os.Getuid() == 0 { // root may write anywhere
			cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
		}
		p := testkit.StartProcess(t, cmd)
		expectAnswers(t, testkit.Dial(t, p.Addr()), "ch06")
		assert.Regexp(t, "level=WARN .*permission denied", p.Log.String())
		stop(t, p)
	}
}
