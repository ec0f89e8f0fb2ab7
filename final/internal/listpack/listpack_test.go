package listpack

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

// edges has the items on both sides of every change of form.
func edges() []string {
	items := []string{"", "-", "-0", "01", "+1", "1 ", "9223372036854775808", "-9223372036854775809", "18446744073709551617"}
	for _, width := range []int{7, 12, 15, 23, 31, 63} {
		top := int64(1<<width - 1)
		for _, n := range []int64{top, top + 1, -top - 1, -top - 2} {
			items = append(items, strconv.FormatInt(n, 10))
		}
	}
	for _, length := range []int{63, 64, 125, 126, 4095, 4096, 16377, 16378, 16379} {
		items = append(items, strings.Repeat("x", length))
	}
	return items
}

func requireHolds(t *testing.T, p *Pack, want []string) {
	var room Digits
	require.Equal(t, len(want), p.Len())
	position := 0
	for i, item := range want {
		require.Equal(t, item, string(p.Get(position, &room)))
		require.Equal(t, position, p.Seek(i))
		require.Equal(t, position, p.Previous(p.Next(position)))
		require.Equal(t, p.Seek(slices.Index(want, item)), p.Find([]byte(item), 1))
		position = p.Next(position)
	}
	require.Equal(t, p.End(), position)
}

func TestPackBehavesAsASlice(t *testing.T) {
	random, items := testkit.Rand(t), edges()
	var p Pack
	var model []string
	for range 3000 {
		item, i := items[random.IntN(len(items))], random.IntN(len(model)+1)
		switch choice := random.IntN(5); {
		case i == len(model) || choice < 2:
			p.Insert(p.Seek(i), []byte(item))
			model = slices.Insert(model, i, item)
		case choice == 2:
			p.Replace(p.Seek(i), []byte(item))
			model[i] = item
		case choice == 3:
			count := 1 + random.IntN(len(model)-i)
			p.Delete(p.Seek(i), count)
			model = slices.Delete(model, i, i+count)
		default:
			rest := p.Split(p.Seek(i))
			requireHolds(t, &rest, model[i:])
			p.Join(&rest)
		}
		requireHolds(t, &p, model)
	}
}

func TestFindSkipsValues(t *testing.T) {
	var p Pack
	for _, item := range []string{"a", "7", "7", "b"} {
		p.Append([]byte(item))
	}
	assert.Equal(t, p.Seek(2), p.Find([]byte("7"), 2))
	assert.Equal(t, p.End(), p.Find([]byte("b"), 2))
}

func TestBlockIsWhatRealRedisSaves(t *testing.T) {
	_, addr := testkit.StartRedis(t, "--rdbcompression", "no", "--list-max-listpack-size", "-5")
	redis := testkit.Dial(t, addr)
	for _, item := range edges() {
		var p Pack
		p.Append([]byte(item))
		p.AppendInt(-5)
		redis.Do("DEL", "list")
		redis.Do("RPUSH", "list", item, "-5")
		assert.True(t, strings.Contains(redis.Do("DUMP", "list").Text, string(slices.Concat(p.AppendHeader(nil), p.Items(), []byte{EndMark}))), "%.30q, of %d bytes", item, len(item))
	}
}
