package server

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/internal/resp"
	"miniredis/internal/testkit"
)

// representations has options that lead collections to each of their forms.
var representations = map[string][]string{
	"small":    nil,
	"changing": {"--hash-max-listpack-entries", "4", "--zset-max-listpack-entries", "4"},
	"large":    {"--hash-max-listpack-entries", "0", "--zset-max-listpack-entries", "0"},
}

// dialReference starts the Redis whose replies ours must equal.
func dialReference(t *testing.T, args ...string) *testkit.Client {
	_, addr := testkit.StartRedis(t, args...)
	c := testkit.Dial(t, addr)
	if version := c.Info("redis_version"); !strings.HasPrefix(version, "7.2.") {
		t.Skipf("replies are compared with Redis 7.2, and this is %s", version)
	}
	return c
}

// TestRepliesAreThoseOfRealRedis runs more sequences when SEQUENCES says so.
func TestRepliesAreThoseOfRealRedis(t *testing.T) {
	sequences, _ := strconv.Atoi(os.Getenv("SEQUENCES"))
	for name, args := range representations {
		t.Run(name, func(t *testing.T) {
			theirs, ours := dialReference(t, args...), start(t, args...).dial()
			generator := testkit.Generator{Random: testkit.Rand(t)}
			for range max(sequences, 20) {
				commands := generator.Commands(500)
				if _, differ := compare(ours, theirs, commands); differ {
					transcript, _ := compare(ours, theirs, testkit.Shrink(commands, func(fewer [][]string) bool {
						_, differ := compare(ours, theirs, fewer)
						return differ
					}))
					t.Fatalf("replies differ from Redis's:\n%s", transcript)
				}
			}
		})
	}
}

// compare runs commands on two emptied servers, up to the first difference.
func compare(ours, theirs *testkit.Client, commands [][]string) (transcript string, differ bool) {
	script := [][]string{{"FLUSHALL"}}
	for _, args := range commands {
		if strings.EqualFold(args[0], "hgetall") && len(args) > 1 {
			script = append(script, []string{"OBJECT", "ENCODING", args[1]})
		}
		script = append(script, args)
	}
	got, want := ours.Pipeline(script), theirs.Pipeline(script)

	var text strings.Builder
	for i, args := range script {
		switch a, b := &got[i], &want[i]; strings.ToLower(args[0]) {
		case "keys":
			*a, *b = testkit.Sorted(*a, 1), testkit.Sorted(*b, 1)
		case "hgetall": // a small hash has an order, and a large one has none
			if want[i-1].Text == "hashtable" {
				*a, *b = testkit.Sorted(*a, 2), testkit.Sorted(*b, 2)
			}
		case "ttl":
			allowForClocks(a, b, 10)
		case "pttl":
			allowForClocks(a, b, 10_000)
		}
		fmt.Fprintf(&text, "%q\n    %s\n", args, testkit.Show(got[i]))
		if !slices.Equal(resp.AppendValue(nil, got[i]), resp.AppendValue(nil, want[i])) {
			return text.String() + "    " + testkit.Show(want[i]) + "    <- Redis", true
		}
	}
	return "", false
}

func allowForClocks(got, want *resp.Value, tolerance int64) {
	if got.Int > 0 && want.Int > 0 && max(got.Int-want.Int, want.Int-got.Int) < tolerance {
		got.Int = want.Int
	}
}

func TestComparisonFindsAndShrinksADifference(t *testing.T) {
	a, b := start(t).dial(), start(t, representations["large"]...).dial()
	noise := slices.Repeat([][]string{{"SET", "k", "v"}, {"HLEN", "h"}}, 20)
	cause := [][]string{{"HSET", "h", "f", "v"}, {"OBJECT", "ENCODING", "h"}}
	assert.Equal(t, cause, testkit.Shrink(slices.Concat(noise, cause[:1], noise, cause[1:], noise), func(commands [][]string) bool {
		_, differ := compare(a, b, commands)
		return differ
	}))
}

// Redis's digits are not always the fewest, so only where they are must the
// text be the same. The number must be the same always.
func TestScoresAreWrittenAsRealRedisWritesThem(t *testing.T) {
	theirs, ours, random := dialReference(t), start(t).dial(), testkit.Rand(t)
	var commands [][]string
	for range 3000 {
		score := fmt.Sprintf("%de%d", random.Int64N(2<<random.IntN(45))-1, random.IntN(60)-35)
		commands = append(commands, []string{"DEL", "z"}, []string{"ZINCRBY", "z", score, "m"})
	}
	digits := func(score string) int {
		mantissa, _, _ := strings.Cut(score, "e")
		return len(strings.Trim(strings.ReplaceAll(mantissa, ".", ""), "-0"))
	}
	got := ours.Pipeline(commands)
	for i, want := range theirs.Pipeline(commands) {
		if digits(got[i].Text) == digits(want.Text) {
			require.Equal(t, want, got[i], commands[i])
			continue
		}
		a, _ := strconv.ParseFloat(got[i].Text, 64)
		b, _ := strconv.ParseFloat(want.Text, 64)
		require.Equal(t, b, a, commands[i])
	}
}
