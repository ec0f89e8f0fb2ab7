package snapshot

import (
	"bufio"
	"bytes"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/internal/disk"
	"miniredis/internal/rdb"
	"miniredis/internal/store"
	"miniredis/internal/testkit"
)

// dataSize is how much each test saves, and inFlight what a snapshot may take whatever its size.
const (
	dataSize = 16 << 20
	inFlight = 4 << 20
)

// bench is a runner whose loop is the test.
type bench struct {
	t            *testing.T
	db           *store.DB
	runner       *Runner
	woken        chan struct{}
	file         bytes.Buffer
	longestWrite int
	done         bool
}

func newBench(t *testing.T) *bench {
	b := &bench{t: t, db: store.New(testkit.Rand(t)), woken: make(chan struct{}, 1)}
	b.file.Grow(2 * dataSize)
	b.runner = NewRunner(b.db, &testkit.Clock{}, func(func()) {
		select {
		case b.woken <- struct{}{}:
		default:
		}
	})
	return b
}

func (b *bench) Write(p []byte) (int, error) {
	b.longestWrite = max(b.longestWrite, len(p))
	return b.file.Write(p)
}

func (b *bench) begin() {
	b.runner.Enqueue(&Job{
		Begin: func() rdb.Aux { return nil },
		Store: func(content disk.Content) error { return content(b) },
		Done: func(err error) {
			require.NoError(b.t, err)
			b.done = true
		},
	})
}

func (b *bench) finish() {
	for !b.done {
		if !b.runner.work() {
			<-b.woken
		}
	}
}

func (b *bench) set(name string, value []byte) {
	key := b.db.Write([]byte(name))
	key.SetString(value, store.NoDeadline)
}

func (b *bench) setCollection(c store.Collection) {
	key := b.db.Write([]byte("k"))
	key.SetCollection(c, store.NoDeadline)
}

func (b *bench) load() *store.DB {
	require.LessOrEqual(b.t, b.longestWrite, chunkSize)
	db := store.New(testkit.Rand(b.t))
	_, err := rdb.LoadFile(bufio.NewReader(bytes.NewReader(b.file.Bytes())), db, 0)
	require.NoError(b.t, err)
	return db
}

// No turn is taken during the writes, as if the disk stood still.
func TestOverwrittenKeysCostOneOldCopy(t *testing.T) {
	for _, size := range []int{1 << 10, 64 << 10} {
		b := newBench(t)
		count := dataSize / size
		old := bytes.Repeat([]byte("o"), size)
		fresh := bytes.Repeat([]byte("n"), size)
		for i := range count {
			b.set(strconv.Itoa(i), old)
		}
		allocated := testkit.BytesAllocated(func() {
			b.begin()
			for i := range count {
				b.set(strconv.Itoa(i), fresh)
			}
			b.finish()
		})
		require.Less(t, allocated, dataSize+inFlight, "values of %d bytes", size)

		loaded := b.load()
		require.Equal(t, count, loaded.Len())
		for key := range loaded.All() {
			require.True(t, bytes.Equal(old, key.Bytes()))
		}
	}
}

func TestHugeHashCostsAtMostOneCopy(t *testing.T) {
	const fields = 4096
	b := newBench(t)
	hash := b.db.NewHash()
	for i := range fields {
		hash.Set([]byte(strconv.Itoa(i)), make([]byte, dataSize/fields))
	}
	b.setCollection(hash)
	allocated := testkit.BytesAllocated(func() {
		b.begin()
		b.finish()
	})
	require.Less(t, allocated, dataSize+inFlight)
	key := b.load().Read([]byte("k"))
	require.Equal(t, fields, key.Collection().Len())
}
