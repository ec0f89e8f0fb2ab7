package e2e

import (
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/resp"
	"miniredis/final/internal/testkit"
)

// The kernel cuts short the write that crosses RLIMIT_FSIZE, and answers the
// next with SIGXFSZ and EFBIG. That is a full disk which needs no privileges.
func TestRealFileSizeLimit(t *testing.T) {
	value := strings.Repeat("x", 1000)
	for name, mode := range map[string]string{"ch06": "always", "final": "everysec"} {
		t.Run(name, func(t *testing.T) {
			args := []string{"--dir", t.TempDir(), "--appendonly", "yes", "--appendfsync", mode}
			server := miniRedis(t, append([]string{"run", name, "--port", "0"}, args...)...)
			p := testkit.StartProcess(t, exec.Command("sh", append([]string{"-c", `ulimit -f 64 && exec "$@"`, "sh"}, server.Args...)...))
			c := testkit.Dial(t, p.Addr())
			fill := func(prefix string, options ...string) (acknowledged int) {
				for writer := testkit.Dial(t, p.Addr()); ; acknowledged++ {
					require.Less(t, acknowledged, 100, "the limit has no effect")
					reply, err := writer.Try(append([]string{"SET", prefix + strconv.Itoa(acknowledged), value}, options...)...)
					if err != nil {
						return acknowledged
					}
					require.Equal(t, "OK", reply.Text)
				}
			}

			// These keys expire, which makes room while writes are refused.
			fill("brief", "PX", "700")
			testkit.Eventually(t, "a write is accepted again", func() bool { return c.Do("SET", "recovered", "yes").Kind != resp.Error })
			require.Contains(t, p.Log.String(), "file too large")

			// Lasting keys fill the log, then the next, and then no base fits.
			want := map[string]int{}
			for round := 0; c.Info("aof_last_write_status") == "ok"; round++ {
				prefix := strconv.Itoa(round) + ":"
				want[prefix] = fill(prefix)
				testkit.Eventually(t, "a rewrite has ended", func() bool {
					return c.Info("aof_last_write_status") == "ok" || c.Info("aof_last_bgrewrite_status") == "err"
				})
			}
			require.Contains(t, c.Do("SET", "k", "v").Text, "MISCONF")
			require.Contains(t, c.Do("SAVE").Text, "file too large")
			require.NoFileExists(t, filepath.Join(args[1], "dump.rdb"))
			c.Expect("GET recovered", `"yes"`)
			p.Kill()

			c = testkit.Dial(t, runStage(t, name, args...).Addr())
			c.Expect("GET recovered", `"yes"`)
			require.NotEmpty(t, want)
			for prefix, acknowledged := range want {
				for i := range acknowledged {
					require.Equal(t, value, c.Do("GET", prefix+strconv.Itoa(i)).Text)
				}
			}
			c.Expect("SET k v", "+OK")
		})
	}
}
