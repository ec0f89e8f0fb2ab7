package server

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/resp"
)

// logOfBatches returns the files of a server that has run each command in a
// batch of its own, the path of its log, and the log's size after each.
func logOfBatches(t *testing.T, dir string, commands ...[]string) (files map[string]string, path string, ends []int) {
	s, fsys := startSimulated(t, withLog(dir, "--save", "")...)
	c := s.dial()
	path = logFile(dir, ".1.incr.aof")
	for _, args := range commands {
		c.Do(args...)
		ends = append(ends, len(fsys.Files()[path]))
	}
	s.stop()
	return fsys.Files(), path, ends
}

func TestNoChangedByteOfALogIsLoaded(t *testing.T) {
	collectLess(t)
	dir := t.TempDir()
	// With other digits, the lengths of b's and c's values swallow whole lines.
	want := map[string]string{"a": "100", "b": "0123456789", "c": "0123456789012345"}
	files, path, ends := logOfBatches(t, dir, []string{"SET", "a", want["a"]}, []string{"SET", "b", want["b"]}, []string{"SET", "c", want["c"]})
	log := files[path]
	withoutLastBatch := map[string]string{"a": want["a"], "b": want["b"]}
	lastLine := strings.LastIndex(log, "#CRC:")

	for at := range len(log) {
		replacements := "\x00#*"
		if log[at] >= '0' && log[at] <= '9' {
			replacements = "0123456789"
		}
		for _, replacement := range strings.ReplaceAll(replacements, log[at:at+1], "") {
			damaged := log[:at] + string(replacement) + log[at+1:]
			fsys := diskWith(files, path, damaged)
			before := fsys.Files()
			found, err := stringsOf(setup{dir, "no"}, fsys)
			switch {
			case at < ends[1]:
				require.ErrorContains(t, err, path, "%q", damaged)
				require.Regexp(t, `offset \d+`, err.Error())
				require.Equal(t, before, fsys.Files())
			case at < lastLine:
				require.NoError(t, err, "%q", damaged)
				require.Equal(t, withoutLastBatch, found, "%q", damaged)
			case err == nil: // the last checksum itself is damaged, and its batch is whole
				require.Contains(t, []map[string]string{want, withoutLastBatch}, found, "%q", damaged)
			}
		}
	}
}

func TestLengthThatSwallowsTheRestOfTheLogIsRefused(t *testing.T) {
	dir := t.TempDir()
	files, path, _ := logOfBatches(t, dir, []string{"SET", "a", "value"}, []string{"SET", "b", "2"})
	before, rest, _ := strings.Cut(files[path], "$5\r\n")
	_, err := stringsOf(setup{dir, "no"}, diskWith(files, path, before+"$"+strconv.Itoa(len(rest)-2)+"\r\n"+rest))
	require.ErrorContains(t, err, "do not match their checksum")
}

func TestValueFromRedisMayEndLikeAChecksumLine(t *testing.T) {
	dir := t.TempDir()
	files, path, _ := logOfBatches(t, dir, []string{"SET", "a", "1"})
	const note = "see #CRC:27:5d1c09b4"
	found, err := stringsOf(setup{dir, "no"}, diskWith(files, path, files[path]+encodeAll([]string{"SET", "note", note})))
	require.NoError(t, err)
	assert.Equal(t, note, found["note"])
}

func TestValueThatIsALogSurvivesACutAtEveryByte(t *testing.T) {
	collectLess(t)
	dir := t.TempDir()
	inner, path, _ := logOfBatches(t, dir, []string{"SET", "x", "1"}, []string{"SET", "y", "2"})
	value := inner[path] + "#CRC:9999:00000000\r\n"
	files, path, ends := logOfBatches(t, dir, []string{"SELECT", "3"}, []string{"SET", "a", "1"}, []string{"SET", "b", value})
	for size := ends[1]; size <= ends[2]; size++ {
		found, err := stringsOf(setup{dir, "no"}, diskWith(files, path, files[path][:size]))
		require.NoError(t, err, "%q", files[path][:size])
		require.Equal(t, "1", found["a"])
	}
}

func TestChecksumsHoldAcrossReadsAndRestarts(t *testing.T) {
	dir := t.TempDir()
	args := withLog(dir, "--save", "")
	var commands [][]string
	for i := range 20_000 {
		commands = append(commands, []string{"SET", strconv.Itoa(i), strings.Repeat("$9\r\n#CRC:", i%7)})
	}
	commands = append(commands, []string{"SET", "k", strings.Repeat("x", 1<<20)})
	for range 2 {
		s := start(t, args...)
		s.dial().Pipeline(commands)
		s.stop()
	}
	runOnce(t, args, "SET k last")
	assert.Equal(t, "last", valueIn(t, args...))

	path := logFile(dir, ".1.incr.aof")
	log := readFile(t, path)
	at := strings.LastIndex(log, "xxxx")
	writeFile(t, path, log[:at]+"y"+log[at+1:])
	assert.Contains(t, refusal(t, args...), "do not match their checksum")
}

func TestDamagedLastBatchGivesWayToTheSnapshot(t *testing.T) {
	dir := t.TempDir()
	runOnce(t, withLog(dir), "SET k old", "SET k new")
	path := logFile(dir, ".1.incr.aof")
	writeFile(t, path, strings.Replace(readFile(t, path), "new", "now", 1))
	assert.Equal(t, "new", valueIn(t, withLog(dir)...))
}

func TestEditedLogIsRefusedUntilItIsAccepted(t *testing.T) {
	dir := t.TempDir()
	runOnce(t, withLog(dir), "SET k precious", "FLUSHALL", "SET other 1")
	path := logFile(dir, ".1.incr.aof")
	writeFile(t, path, strings.Replace(readFile(t, path), "*1\r\n$8\r\nFLUSHALL\r\n", "", 1))
	before := filesIn(t, dir)

	message := refusal(t, withLog(dir)...)
	assert.Regexp(t, `1\.incr\.aof: damaged at offset \d+`, message)
	assert.Equal(t, before, filesIn(t, dir))

	_, flags, _ := strings.Cut(message, "start once with ")
	assert.Equal(t, "precious", valueIn(t, append(withoutLog(dir), strings.Fields(flags)...)...))
	assert.Equal(t, "precious", valueIn(t, withLog(dir)...))
	assert.Equal(t, "precious", valueIn(t, withoutLog(dir)...))
	assert.Contains(t, refusal(t, "--dir", dir, "--aof.accept_edits", "yes"), "needs appendonly yes")
	writeFile(t, filepath.Join(dir, "redis.conf"), "appendonly yes\naof.accept_edits yes\n")
	assert.Contains(t, refusal(t, "--config", filepath.Join(dir, "redis.conf"), "--dir", dir), "for one start only")
}

func TestTornEndIsRefusedOnRequest(t *testing.T) {
	dir, log := logOfTwoWrites(t)
	writeFile(t, logFile(dir, ".1.incr.aof"), log+"*2\r\n$3")
	before := filesIn(t, dir)
	assert.Contains(t, refusal(t, withLog(dir, "--aof-load-truncated", "no")...), "unfinished end at offset "+strconv.Itoa(len(log)))
	assert.Equal(t, before, filesIn(t, dir))
}

func TestLogOfRedis6WithScriptsLoads(t *testing.T) {
	dir := t.TempDir()
	const script = "return redis.call('INCRBY', KEYS[1], ARGV[1])"
	sha := start(t).dial().Do("SCRIPT", "LOAD", script).Text
	writeFile(t, filepath.Join(dir, "appendonly.aof"), encodeAll(
		[]string{"SELECT", "2"},
		[]string{"SCRIPT", "LOAD", script},
		[]string{"EVALSHA", sha, "1", "k", "2"}, // as with lua-replicate-commands no
		[]string{"MULTI"}, []string{"EVAL", script, "1", "k", "3"}, []string{"EXEC"},
		[]string{"SCRIPT", "FLUSH"},
	))
	c := start(t, withLog(dir)...).dial()
	c.Expect("SELECT 2", "+OK")
	c.Expect("GET k", `"5"`)
}

func encodeAll(commands ...[]string) string {
	var encoded []byte
	for _, args := range commands {
		encoded = resp.AppendCommand(encoded, args...)
	}
	return string(encoded)
}

func TestOptionsOfTheLogChangeWhileItRuns(t *testing.T) {
	s, disk := startOnDisk(t, withLog(t.TempDir(), "--aof.sync_interval_ms", "100000000")...)
	c := s.dial()
	c.Expect("CONFIG SET aof.sync_interval_ms 1 aof.fadvise_dontneed_after_sync yes aof.batch_bytes 1 aof.prealloc_bytes 0", "+OK")
	c.Expect("SET k v", "+OK")
	awaitDisk(t, disk, "dropcache *", 1)

	c.Expect(`CONFIG SET save "5 5"`, "+OK")
	assert.Contains(t, c.Do("CONFIG", "SET", "rdb.enabled", "no", "maxmemory", "nonsense").Text, "CONFIG SET failed")
	c.Expect("CONFIG GET save", `["save" "5 5"]`)
	c.Expect("CONFIG SET rdb.enabled no", "+OK")
	c.Expect("CONFIG GET save", `["save" ""]`)
}
