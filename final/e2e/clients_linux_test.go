package e2e

import (
	"bytes"
	"io"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/resp"
	"miniredis/final/internal/testkit"
)

var (
	finalOnly    = []string{"final"}
	firstAndLast = []string{"ch03", "final"}
)

func wire(args ...string) string { return string(resp.AppendCommand(nil, args...)) }

func TestTenThousandIdleAndAThousandBusyClients(t *testing.T) {
	const idle, busy = 10_000, 1000
	var limit syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit))
	if limit.Cur < idle+busy+500 {
		t.Skipf("ulimit -n is only %d", limit.Cur)
	}
	eachStage(t, "ch03", finalOnly, func(t *testing.T, stage string) {
		args, perClient := []string{"--maxclients", "12000"}, 0 // the slack covers a struct each
		if stage == "ch03" {
			args, perClient = nil, 32*kib // a goroutine and its buffer
		}
		w := watch(t, stage, args...)
		sleepers, workers := w.crowd(idle), w.crowd(busy)

		var working sync.WaitGroup
		for i, c := range workers {
			working.Go(func() {
				for round := range testkit.Rounds(10, 200) {
					message := strconv.Itoa(i) + ":" + strconv.Itoa(round)
					reply, err := c.Try("ECHO", message)
					if !assert.NoError(t, err) || !assert.Equal(t, message, reply.Text) {
						return
					}
				}
			})
		}
		defer working.Wait()
		w.expectOthersServed()
		working.Wait()
		for i := 0; i < idle; i += 100 {
			sleepers[i].Expect("PING", "+PONG")
		}
		w.expectPeakWithin(2 * perClient * (idle + busy))

		w.hangUp(append(sleepers, workers...)...)
		w.expectMemoryBack(0)
		if stage != "ch03" {
			w.bystander.AwaitInfo("connected_clients", "2")
		}
	})
}

func TestAnnouncedLengthsCostNothing(t *testing.T) {
	eachStage(t, "ch03", firstAndLast, func(t *testing.T, stage string) {
		w := watch(t, stage)
		for _, promise := range []string{"*2\r\n$4\r\nECHO\r\n$536870912\r\n", "*2147483647\r\n"} {
			clients := w.crowd(1000)
			for _, c := range clients {
				c.Send("PING\r\n" + promise) // one segment, so the PONG says that both were parsed
				require.Equal(t, "PONG", c.Receive().Text)
			}
			w.expectOthersServed()
			w.expectPeakWithin(2000 * 16 * kib)
			// Memory that is allocated and not written would not be resident.
			require.Less(t, w.growth("VmData"), 256*mib, "address space")
			w.hangUp(clients...)
		}
	})
}

func TestClientThatSendsAByteAtATime(t *testing.T) {
	pause := time.Duration(testkit.Rounds(5, 1000)) * time.Millisecond
	eachStage(t, "ch03", firstAndLast, func(t *testing.T, stage string) {
		w := watch(t, stage)
		slow := w.dial()
		for _, char := range wire("PING") {
			w.expectOthersServed()
			time.Sleep(pause)
			slow.Send(string(char))
		}
		require.Equal(t, "PONG", slow.Receive().Text)
		w.expectPeakWithin(0)
	})
}

func TestClientThatNeverReadsEarnsNoReplies(t *testing.T) {
	eachStage(t, "ch05", finalOnly, func(t *testing.T, stage string) {
		w := watch(t, stage)
		require.Equal(t, "OK", w.bystander.Do("SET", "k", strings.Repeat("v", mib)).Text)
		deaf, requests := w.dial(), strings.Repeat(wire("GET", "k"), 1000)
		deaf.Send(requests)
		for range 200 { // each is a turn, in which a GET could have run
			w.bystander.Expect("PING", "+PONG")
		}
		require.Greater(t, w.bystander.InfoInt("total_net_input_bytes"), int64(mib+len(requests)))
		w.expectPeakWithin(0)
	})
}

func TestUnreadPipelineTakesItsOwnSize(t *testing.T) {
	t.Parallel()
	eachStage(t, "ch04", finalOnly, func(t *testing.T, stage string) {
		const count = 64 * kib
		w, message := watch(t, stage), strings.Repeat("x", kib)
		deaf := w.dial()
		deaf.Send(strings.Repeat(wire("ECHO", message), count))
		w.expectOthersServed()
		for range count {
			require.True(t, deaf.Receive().Text == message)
		}
		w.expectPeakWithin(count * kib * 3 / 2)
		w.expectMemoryBack(0)
	})
}

func TestAbandonedRequestsAreGivenBack(t *testing.T) {
	t.Parallel()
	eachStage(t, "ch03", firstAndLast, func(t *testing.T, stage string) {
		const count, size = 200, 512 * kib
		w, half := watch(t, stage), "*2\r\n$4\r\nECHO\r\n$536870912\r\n"+strings.Repeat("x", size)
		clients := w.crowd(count)
		for _, c := range clients {
			c.Send(half)
		}
		testkit.Eventually(t, "the server holds what was sent", func() bool { return w.growth("VmRSS") > count*size*3/4 })
		w.expectOthersServed()
		w.expectPeakWithin(4 * count * size)
		w.hangUp(clients...)
		w.expectMemoryBack(0)
	})
}

func TestIdleClientsKeepNothingOfLargeRequests(t *testing.T) {
	t.Parallel()
	eachStage(t, "ch03", firstAndLast, func(t *testing.T, stage string) {
		w, message := watch(t, stage), strings.Repeat("x", 900*kib)
		for _, c := range w.crowd(64) {
			require.True(t, c.Do("ECHO", message).Text == message)
		}
		w.expectMemoryBack(0)
	})
}

func TestReplicaWithoutTrafficGivesMemoryBack(t *testing.T) {
	t.Parallel()
	eachStage(t, "ch07", finalOnly, func(t *testing.T, stage string) {
		primary := watch(t, stage)
		replica := watch(t, stage, "--replicaof", "127.0.0.1", strings.TrimPrefix(primary.addr, "127.0.0.1:"))
		replica.bystander.AwaitInfo("master_link_status", "up")
		value := strings.Repeat("v", mib)
		for i := range 64 {
			require.Equal(t, "OK", primary.bystander.Do("SET", strconv.Itoa(i), value).Text)
		}
		primary.bystander.Expect("WAIT 1 0", ":1")
		require.Greater(t, replica.growth("VmRSS"), 48*mib)
		primary.bystander.Expect("FLUSHALL", "+OK")
		primary.expectMemoryBack(0)
		replica.expectMemoryBack(0)
	})
}

func TestHundredMegabyteValue(t *testing.T) {
	t.Parallel()
	const size = 100 * mib
	value := bytes.Repeat([]byte("0123456789"), size/10)
	// The first byte of a next request follows, and must not keep the value's buffer alive.
	send := func(c *testkit.Client, words ...string) {
		head := resp.AppendArray(nil, len(words)+1)
		for _, word := range words {
			head = resp.AppendBulk(head, word)
		}
		c.Send(string(head) + "$" + strconv.Itoa(size) + "\r\n")
		_, err := c.Conn.Write(value)
		assert.NoError(t, err)
		c.Send("\r\n*")
	}
	eachStage(t, "ch03", firstAndLast, func(t *testing.T, stage string) {
		w := watch(t, stage)
		reader := w.dial()
		if stage < "ch05" {
			send(reader, "ECHO")
		} else {
			writer := w.dial()
			send(writer, "SET", "k")
			require.Equal(t, "OK", writer.Receive().Text)
			reader.Send(wire("GET", "k"))
		}
		w.expectOthersServed()
		got := make([]byte, mib)
		for _, part := range [][]byte{[]byte("$" + strconv.Itoa(size) + "\r\n"), value, []byte("\r\n")} {
			for len(part) > 0 {
				n, err := io.ReadFull(reader.Conn, got[:min(len(got), len(part))])
				require.NoError(t, err)
				require.True(t, bytes.Equal(part[:n], got[:n]))
				part = part[n:]
			}
		}
		w.expectPeakWithin(size * 5 / 2) // two copies at a time
		if stage >= "ch05" {
			w.expectMemoryBack(size)
			w.bystander.Expect("DEL k", ":1")
		}
		w.expectMemoryBack(0)
	})
}

func TestEmptyArgumentsCountTowardsTheInputLimit(t *testing.T) {
	eachStage(t, "ch04", finalOnly, func(t *testing.T, stage string) {
		const limit = 32 * mib
		w := watch(t, stage, "--client-query-buffer-limit", strconv.Itoa(limit))
		c := w.dial()
		// The server may hang up before all is written.
		_, _ = io.WriteString(c.Conn, "*2147483647\r\n"+strings.Repeat("$0\r\n\r\n", limit/8))
		require.Equal(t, "-ERR Protocol error: too many arguments for the input limit", testkit.Show(c.Receive()))
		c.ExpectClosed()
		w.expectOthersServed()
		w.expectPeakWithin(limit)
	})
}

func TestLengthsPastTheLimitsAreRefusedAtOnce(t *testing.T) {
	eachStage(t, "ch03", firstAndLast, func(t *testing.T, stage string) {
		w := watch(t, stage)
		for input, cause := range map[string]string{
			"*1\r\n$536870913\r\n":                 "invalid bulk length",
			"*2147483648\r\n":                      "invalid multibulk length",
			strings.Repeat("x", resp.MaxLineLen+1): "too big inline request",
		} {
			c := w.dial()
			c.Send(input)
			require.Equal(t, "-ERR Protocol error: "+cause, testkit.Show(c.Receive()))
			c.ExpectClosed()
		}
		w.expectOthersServed()
	})
}

func TestClientPastABufferLimitIsClosedAndForgotten(t *testing.T) {
	t.Parallel()
	const limit = 48 * mib
	for option, value := range map[string]string{
		"client-query-buffer-limit": "48mb", "client-output-buffer-limit": "normal 48mb 0 0",
	} {
		t.Run(option, func(t *testing.T) {
			eachStage(t, "ch04", finalOnly, func(t *testing.T, stage string) {
				w := watch(t, stage, "--"+option, value)
				deaf, echo := w.dial(), []byte(wire("ECHO", strings.Repeat("x", 32*kib)))
				require.NoError(t, deaf.Conn.SetDeadline(time.Now().Add(testkit.Patience)))
				var err error
				for sent := 0; err == nil; sent += len(echo) {
					require.Less(t, sent, 4*limit, "bytes sent with the connection still open")
					_, err = deaf.Conn.Write(echo)
				}
				w.expectOthersServed()
				require.EqualValues(t, 1, w.bystander.InfoInt(strings.ReplaceAll(option, "-", "_")+"_disconnections"))
				testkit.Eventually(t, "the log names the limit", func() bool {
					return strings.Contains(w.process.Log.String(), "passed "+option)
				})
				w.expectPeakWithin(2 * limit)
				w.expectMemoryBack(0)
			})
		})
	}
}

func TestClientsPastTheDescriptorLimitAreRefused(t *testing.T) {
	eachStage(t, "ch04", finalOnly, func(t *testing.T, stage string) {
		server := miniRedis(t, "run", stage, "--port", "0")
		cmd := exec.Command("sh", append([]string{"-c", `ulimit -n 100 && exec "$@"`, "sh"}, server.Args...)...)
		w := watchCommand(t, cmd)
		require.Contains(t, w.process.Log.String(), "lowering maxclients")
		admitted := w.crowd(int(w.bystander.InfoInt("maxclients")) - 1)
		for range 100 {
			refused := w.dial()
			require.Equal(t, "-ERR max number of clients reached", testkit.Show(refused.Receive()))
			refused.ExpectClosed()
		}
		if stage >= "ch06" {
			w.bystander.Expect("SAVE", "+OK") // descriptors are left for files
		}
		w.hangUp(admitted...)
		w.bystander.AwaitInfo("connected_clients", "1")
		w.expectOthersServed()
	})
}
