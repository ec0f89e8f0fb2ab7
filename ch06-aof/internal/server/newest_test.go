package server

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/internal/resp"
	"miniredis/internal/testkit"
)

// filesIn returns the content of each file below a folder.
func filesIn(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	require.NoError(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = readFile(t, filepath.Join(dir, path))
		}
		return err
	}))
	return files
}

// runOnce starts a server, sends it commands, and stops it cleanly.
func runOnce(t *testing.T, args []string, commands ...string) {
	t.Helper()
	s := start(t, args...)
	c := s.dial()
	for _, line := range commands {
		require.NotEqual(t, resp.Error, c.Do(testkit.Words(t, line)...).Kind, line)
	}
	s.stop()
}

func withoutLog(dir string) []string { return []string{"--dir", dir} }

// valueIn returns the key k as a server finds it.
func valueIn(t *testing.T, args ...string) string {
	t.Helper()
	s := start(t, args...)
	defer s.stop()
	return s.dial().Do("GET", "k").Text
}

func TestCleanStopKeepsEverythingByDefault(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT} {
		dir := t.TempDir()
		runOnce(t, withoutLog(dir), "SET k 100")
		file := filepath.Join(t.TempDir(), "redis.conf")
		writeFile(t, file, "port 0\ndbfilename dump.rdb\n")

		p := testkit.Spawn(t, file, "--dir", dir)
		c := testkit.Dial(t, p.Addr())
		c.Expect("GET k", `"100"`)
		c.Expect("SET k 5", "+OK")
		p.Signal(signal)
		require.Equal(t, 0, p.Wait())
		assert.Equal(t, "5", valueIn(t, "--dir", dir))
	}
}

func TestCleanStopUnderLoadKeepsEveryAcknowledgedWrite(t *testing.T) {
	dir := t.TempDir()
	var acknowledged atomic.Int64
	for round := range 6 {
		s, _ := startOnDisk(t, "--dir", dir)
		var writers sync.WaitGroup
		for range 8 {
			c := s.dial()
			writers.Add(1)
			go func() {
				defer writers.Done()
				for _, err := c.Try("INCR", "k"); err == nil; _, err = c.Try("INCR", "k") {
					acknowledged.Add(1)
				}
			}()
		}
		goal := acknowledged.Load() + 200
		testkit.Eventually(t, "there have been writes", func() bool { return acknowledged.Load() > goal })
		if round%2 == 0 {
			c := s.dial()
			c.Send("BGSAVE\r\nSHUTDOWN\r\n")
			_ = c.Receive()
			c.ExpectClosed()
		}
		s.stop()
		writers.Wait()
		saved, err := strconv.ParseInt(valueIn(t, "--dir", dir), 10, 64)
		require.NoError(t, err)
		require.GreaterOrEqual(t, saved, acknowledged.Swap(saved))
	}
}

func TestRefusalLeavesTheLockFileOfACrashedServer(t *testing.T) {
	dir := t.TempDir()
	withoutMarkers(t, dir)
	writeFile(t, filepath.Join(dir, "dump.rdb.lock"), "")
	before := filesIn(t, dir)
	refusal(t, "--dir", dir)
	assert.Equal(t, before, filesIn(t, dir))
}

func TestNoFileIsWrittenWithoutAWriteOrWithSavingOff(t *testing.T) {
	dir := t.TempDir()
	runOnce(t, withoutLog(dir), "GET k", "DEL k")
	runOnce(t, append(withoutLog(dir), "--save", ""), "SET k v")
	runOnce(t, append(withoutLog(dir), "--rdb.enabled", "false"), "SET k v")
	assert.Empty(t, filesIn(t, dir))

	runOnce(t, withLog(dir), "SET k v")
	for _, args := range [][]string{withoutLog(dir), withLog(dir)} {
		s, disk := startOnDisk(t, args...)
		s.dial().Expect("GET k", `"v"`)
		s.stop()
		assert.Empty(t, disk.History("rename *"))
	}
}

func TestStartSaysWhatACrashWouldLose(t *testing.T) {
	for want, args := range map[string][]string{
		"a crash loses every write since the last save": nil,
		"a crash or a stop loses every write":           {"--save", ""},
		"a power cut loses those of about the last 1s":  {"--appendonly", "yes"},
		"and nor does a power cut":                      {"--appendonly", "yes", "--appendfsync", "always"},
		"whatever the kernel has not stored":            {"--appendonly", "yes", "--appendfsync", "no"},
	} {
		assert.Contains(t, start(t, args...).log.String(), want)
	}
}

// crashedAfterASave returns a folder whose snapshot has "old", and whose log has "new".
func crashedAfterASave(t *testing.T) string {
	dir := t.TempDir()
	start(t, withLog(dir)...).dial().Pipeline([][]string{{"SET", "k", "old"}, {"SAVE"}, {"SET", "k", "new"}})
	return copyOf(t, dir)
}

func TestNewerLogIsLoadedWithTheLogOff(t *testing.T) {
	dir := crashedAfterASave(t)
	later := time.Now().Add(time.Hour)
	require.NoError(t, os.Chtimes(filepath.Join(dir, "dump.rdb"), later, later))
	assert.Equal(t, "new", valueIn(t, "--dir", dir))

	assert.Equal(t, "new", valueIn(t, snapshotOnly(t, dir)...), "the stop has brought the snapshot up to date")

	runOnce(t, withoutLog(dir), "APPEND k er")
	assert.Equal(t, "newer", valueIn(t, "--dir", dir))
	restored := t.TempDir()
	writeFile(t, filepath.Join(restored, "dump.rdb"), readFile(t, filepath.Join(dir, "dump.rdb.aside")))
	assert.Equal(t, "old", valueIn(t, "--dir", restored))
}

func TestNewerSnapshotIsLoadedWithTheLogOn(t *testing.T) {
	dir := t.TempDir()
	runOnce(t, withLog(dir), "SET k old")
	runOnce(t, withoutLog(dir), "SET k new")
	earlier := time.Now().Add(-time.Hour)
	require.NoError(t, os.Chtimes(filepath.Join(dir, "dump.rdb"), earlier, earlier))

	assert.Equal(t, "new", valueIn(t, withLog(dir)...))
	require.NoError(t, os.Remove(filepath.Join(dir, "dump.rdb")))
	assert.Equal(t, "new", valueIn(t, withLog(dir)...), "the log has caught up")
	assert.Equal(t, "old", valueIn(t, withLog(dir, "--appenddirname", "appendonlydir.aside-1")...))
}

func TestRewriteWithTheLogOffSetsAnOlderLogAside(t *testing.T) {
	dir := t.TempDir()
	runOnce(t, withLog(dir), "SET k old")
	runOnce(t, withoutLog(dir), "SET k new")
	c := start(t, "--dir", dir).dial()
	c.Expect("SET k newest", "+OK")
	rewrite(t, c)

	crashed := copyOf(t, dir)
	assert.Equal(t, "newest", valueIn(t, "--dir", crashed))
	assert.Equal(t, "old", valueIn(t, withLog(crashed, "--appenddirname", "appendonlydir.aside-1", "--dbfilename", "none")...))
}

func TestSnapshotWinsOverALogThatHasLostItsEnd(t *testing.T) {
	for _, zeros := range []int{0, 3, 100} {
		dir := t.TempDir()
		runOnce(t, withLog(dir), "SET k old", "SET k new")
		log := readFile(t, logFile(dir, ".1.incr.aof"))
		writeFile(t, logFile(dir, ".1.incr.aof"), log[:strings.LastIndex(log, "w\r\n")]+strings.Repeat("\x00", zeros))
		assert.Equal(t, "new", valueIn(t, withLog(dir)...), "%d zeros", zeros)
	}
}

func TestRestartsWithTheSameOptionsSetNothingAside(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "appendonly.aof"), string(resp.AppendCommand(nil, "SET", "k", "0")))
	for _, args := range [][]string{withLog(dir), withLog(dir), withLog(dir), withoutLog(dir), withoutLog(dir)} {
		runOnce(t, args, "INCR k")
	}
	assert.Equal(t, "5", valueIn(t, "--dir", dir))
	for path := range filesIn(t, dir) {
		assert.NotContains(t, path, "aside")
	}
}

// Each run has the log on or off, writes, perhaps saves or rewrites, and then stops or crashes.
func TestAnyMixOfRunsServesTheLastWriteThatReachedTheDisk(t *testing.T) {
	random := testkit.Rand(t)
	dir := t.TempDir()
	var onDisk int64
	for range testkit.Rounds(25, 300) {
		logged := random.IntN(2) == 0
		args := withoutLog(dir)
		if logged {
			args = withLog(dir, "--appendfsync", "no")
		}
		s, _ := startOnDisk(t, args...)
		c := s.dial()
		inMemory := c.Do("INCR", "k").Int
		require.Equal(t, onDisk+1, inMemory)
		for range random.IntN(4) {
			switch random.IntN(3) {
			case 0:
				inMemory = c.Do("INCR", "k").Int
				continue
			case 1:
				c.Expect("SAVE", "+OK")
			case 2:
				rewrite(t, c)
			}
			onDisk = inMemory
		}
		crashes := random.IntN(2) == 0
		if crashes {
			dir = copyOf(t, dir)
		}
		if logged || !crashes {
			onDisk = inMemory
		}
		s.stop()
	}
}

// withoutMarkers leaves a log that has "logged" and a snapshot that has "saved", as Redis might.
func withoutMarkers(t *testing.T, dir string) {
	runOnce(t, withoutLog(dir), "SET k saved")
	require.NoError(t, os.Mkdir(filepath.Join(dir, "appendonlydir"), 0o700))
	writeFile(t, logFile(dir, ".manifest"), "file appendonly.aof.1.incr.aof seq 1 type i\n")
	writeFile(t, logFile(dir, ".1.incr.aof"), string(resp.AppendCommand(nil, "SET", "k", "logged")))
}

func TestWithoutMarkersTheLogOffIsRefusedWithBothWaysOut(t *testing.T) {
	singleFile := func(t *testing.T, dir string) {
		runOnce(t, withoutLog(dir), "SET k saved")
		writeFile(t, filepath.Join(dir, "appendonly.aof"), string(resp.AppendCommand(nil, "SET", "k", "logged")))
	}
	strangers := func(t *testing.T, dir string) {
		other := t.TempDir()
		runOnce(t, withoutLog(other), "SET k saved")
		runOnce(t, withLog(dir), "SET k logged")
		require.NoError(t, os.Rename(filepath.Join(other, "dump.rdb"), filepath.Join(dir, "dump.rdb")))
	}
	for name, prepare := range map[string]func(*testing.T, string){"folder": withoutMarkers, "single file": singleFile, "strangers": strangers} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "ada's $data")
			prepare(t, dir)
			before := filesIn(t, dir)
			message := refusal(t, "--dir", dir)
			assert.Equal(t, before, filesIn(t, dir))
			assert.Contains(t, message, filepath.Join(dir, "dump.rdb"))
			assert.Contains(t, message, filepath.Join(dir, "appendonly"))
			assert.Contains(t, message, "--appendonly yes")

			copied := copyOf(t, dir)
			runOnce(t, withLog(copied), "APPEND k !")
			assert.Equal(t, "logged!", valueIn(t, "--dir", copied))
			assert.Equal(t, before["dump.rdb"], readFile(t, filepath.Join(copied, "dump.rdb.aside-1")))

			runLastCommand(t, message)
			assert.Equal(t, "saved", valueIn(t, "--dir", dir))
		})
	}
}

func TestLogOffIsRefusedBesideALogThatMayBeTheOnlyCopy(t *testing.T) {
	dir := t.TempDir()
	withoutMarkers(t, dir)
	require.NoError(t, os.Remove(filepath.Join(dir, "dump.rdb")))
	assert.Contains(t, refusal(t, "--dir", dir), "To start empty")
	require.NoError(t, os.Remove(logFile(dir, ".manifest")))
	assert.Contains(t, refusal(t, "--dir", dir), "manifest is missing")
}

func TestLogThatRealRedisHasContinuedIsTheNewer(t *testing.T) {
	dir := t.TempDir()
	runOnce(t, withLog(dir), "SET k ours")
	redis, addr := testkit.StartRedis(t, withLog(dir, "--appendfsync", "always")...)
	testkit.Dial(t, addr).Expect("APPEND k ,theirs", ":11")
	redis.Kill()
	assert.Equal(t, "ours,theirs", valueIn(t, "--dir", dir))
}

// runLastCommand takes the last way out that a refusal offers.
func runLastCommand(t *testing.T, message string) {
	ways := strings.Split(message, "first run: ")
	require.NoError(t, exec.Command("sh", "-c", ways[len(ways)-1]).Run(), message)
}

func TestNewerLogUnderAnotherNameIsNotPassedOver(t *testing.T) {
	for _, option := range []string{"--appendfilename", "--appenddirname", "--aof.dir"} {
		t.Run(option, func(t *testing.T) {
			dir := t.TempDir()
			start(t, withLog(dir, option, "mine")...).dial().Pipeline([][]string{{"SET", "k", "old"}, {"SAVE"}, {"SET", "k", "new"}})
			dir = copyOf(t, dir)
			before := filesIn(t, dir)
			assert.Contains(t, refusal(t, withLog(dir)...), "the options pass over it")
			message := refusal(t, "--dir", dir)
			assert.Equal(t, before, filesIn(t, dir))

			_, flags, _ := strings.Cut(message, "start with ")
			flags, _, _ = strings.Cut(flags, "\n")
			assert.Equal(t, "new", valueIn(t, append(withLog(dir), testkit.Words(t, flags)...)...))
			runLastCommand(t, message)
			assert.Equal(t, "old", valueIn(t, "--dir", dir))
		})
	}
}

func TestSnapshotThatHasForkedFromTheLogIsNotTakenForOlder(t *testing.T) {
	dir := t.TempDir()
	first, second := withLog(dir), append(withoutLog(dir), "--dbfilename", "second.rdb")
	runOnce(t, first, "SET k first")
	runOnce(t, second, "SET k second")
	runOnce(t, first, "SET other 1")
	runLastCommand(t, refusal(t, second...))
	assert.Equal(t, "second", valueIn(t, second...))
}

func TestFlushAllCanBeCutOffTheLog(t *testing.T) {
	dir := t.TempDir()
	runOnce(t, withLog(dir), "SET k precious", "FLUSHALL")
	log, _, _ := strings.Cut(readFile(t, logFile(dir, ".1.incr.aof")), "*1\r\n$8\r\nFLUSHALL")
	writeFile(t, logFile(dir, ".1.incr.aof"), log)
	before := filesIn(t, dir)
	message := refusal(t, withLog(dir)...)
	assert.Equal(t, before, filesIn(t, dir))
	runLastCommand(t, message)
	assert.Equal(t, "precious", valueIn(t, withLog(dir)...))
}

func TestSettingAsideTakesNoRoom(t *testing.T) {
	dir := t.TempDir()
	runOnce(t, withLog(dir), "SET k old")
	runOnce(t, withoutLog(dir), "SET k new")
	original, err := os.Stat(logFile(dir, ".1.incr.aof"))
	require.NoError(t, err)
	runOnce(t, withLog(dir))
	kept, err := os.Stat(filepath.Join(dir, "appendonlydir.aside-1", "appendonly.aof.1.incr.aof"))
	require.NoError(t, err)
	assert.True(t, os.SameFile(original, kept))
}

func TestSnapshotLeftByACrashGivesWayOnAFullDisk(t *testing.T) {
	dir := crashedAfterASave(t)
	s, disk := startOnDisk(t, withLog(dir)...)
	c := s.dial()
	c.Expect("SAVE", "+OK")
	require.FileExists(t, filepath.Join(dir, "dump.rdb.aside"))
	disk.Fail("write dump.rdb.tmp", syscall.ENOSPC)
	assert.Contains(t, c.Do("SAVE").Text, "no space")
	assert.NoFileExists(t, filepath.Join(dir, "dump.rdb.aside"))
}
