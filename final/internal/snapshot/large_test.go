package snapshot

import (
	"bytes"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/quicklist"
	"miniredis/final/internal/rdb"
	"miniredis/final/internal/store"
	"miniredis/final/internal/stream"
	"miniredis/final/internal/testkit"
)

// noise returns bytes in which a piece that is misplaced, or changed, would show.
func noise(seed, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}).Read(data)
	return data
}

// collections makes an empty one of each type, and a way to add to it.
var collections = map[string]func(db *store.DB) (c store.Collection, add func(item []byte)){
	"list": func(db *store.DB) (store.Collection, func([]byte)) {
		list := db.NewList()
		return list, func(item []byte) { list.Push(quicklist.Tail, item) }
	},
	"set": func(db *store.DB) (store.Collection, func([]byte)) {
		set := db.NewSet()
		return set, func(item []byte) { set.Add(item) }
	},
	"hash": func(db *store.DB) (store.Collection, func([]byte)) {
		hash := db.NewHash()
		return hash, func(item []byte) { hash.Set(item[:len(item)/2], item[len(item)/2:]) }
	},
	"sorted set": func(db *store.DB) (store.Collection, func([]byte)) {
		set := db.NewSortedSet()
		return set, func(item []byte) { set.Set(item, 1) }
	},
	"stream": func(*store.DB) (store.Collection, func([]byte)) {
		s := &stream.Stream{}
		return store.Stream{Stream: s}, func(item []byte) {
			s.Add(stream.ID{Time: s.LastID.Time + 1}, [][]byte{[]byte("f"), item}, stream.NodeLimit{})
		}
	},
	"groups": func(*store.DB) (store.Collection, func([]byte)) {
		s := &stream.Stream{}
		return store.Stream{Stream: s}, func(item []byte) { s.AddGroup(item, stream.ID{}, 0) }
	},
}

// expectNoCopy saves the only key while change runs, and checks that it is saved as it was.
// What is encoded must be kept until it is written, so the bound on memory is one on each turn's work too.
func (b *bench) expectNoCopy(allowed int, change func()) {
	var want []byte
	for key := range b.db.All() {
		want = rdb.AppendKey(nil, key)
	}
	allocated := testkit.BytesAllocated(func() {
		b.begin()
		change()
		b.finish()
	})
	require.Less(b.t, allocated, allowed+inFlight)
	require.Equal(b.t, 1, b.load().Len())
	const trailerSize = 1 + 8
	require.True(b.t, bytes.HasSuffix(b.file.Bytes()[:b.file.Len()-trailerSize], want), "the key is not as it was")
}

func TestFewLongElementsAreSavedWithoutACopy(t *testing.T) {
	for name, create := range collections {
		for _, count := range []int{1, 4096} {
			t.Run(name+" of "+strconv.Itoa(count), func(t *testing.T) {
				b := newBench(t)
				collection, add := create(b.db)
				for i := range count {
					add(noise(i, dataSize/count))
				}
				b.setCollection(collection)
				b.expectNoCopy(0, func() {})
			})
		}
	}
}

func TestPendingEntriesAreSavedWithoutACopy(t *testing.T) {
	b := newBench(t)
	s := &stream.Stream{}
	group := s.AddGroup([]byte("group"), stream.ID{}, 0)
	consumer, _ := group.AddConsumer([]byte("consumer"), 0)
	for i := range uint64(150_000) {
		group.Assign(stream.ID{Time: i + 1}, consumer)
	}
	b.setCollection(store.Stream{Stream: s})
	b.expectNoCopy(0, func() {})
}

func TestCompressedListIsLargeByWhatItUnpacksTo(t *testing.T) {
	b := newBench(t)
	b.db.Limits.List.CompressDepth = 1
	list := b.db.NewList()
	list.Push(quicklist.Tail, []byte("head"))
	for range 8 {
		list.Push(quicklist.Tail, make([]byte, 256<<10))
	}
	list.Push(quicklist.Tail, []byte("tail"))
	b.setCollection(list)
	require.Less(t, list.Memory(), 16<<10)

	b.begin()
	require.Less(t, testkit.BytesAllocated(func() { b.runner.work() }), 2<<20)
	b.finish()
}

func TestHugeNameIsSavedWithoutACopy(t *testing.T) {
	b := newBench(t)
	name := noise(0, dataSize)
	b.set(string(name), nil)
	b.expectNoCopy(0, func() {
		key := b.db.Write(name)
		key.Delete()
		clear(name) // as the next request would
	})
}

func TestHugeStringIsSavedAsItWasWithoutACopy(t *testing.T) {
	other := noise(1, dataSize)
	write := func(db *store.DB, name string) *store.WritableKey { return new(db.Write([]byte(name))) }
	flipBytes := func(key *store.WritableKey) {
		for at := 5; at < dataSize; at += dataSize / 100 {
			key.EditPart(at, at+1)[at] ^= 0xFF
		}
	}
	changes := map[string]struct {
		change  func(db *store.DB)
		allowed int
	}{
		"left alone":  {func(*store.DB) {}, 0},
		"deleted":     {func(db *store.DB) { write(db, "k").Delete() }, 0},
		"flushed":     {func(db *store.DB) { db.Flush() }, 0},
		"appended to": {func(db *store.DB) { write(db, "k").Append([]byte("more")) }, 0},
		"edited":      {func(db *store.DB) { flipBytes(write(db, "k")) }, 0},
		"given a deadline, and edited": {func(db *store.DB) {
			write(db, "k").SetDeadline(testkit.Epoch)
			flipBytes(write(db, "k"))
		}, 0},
		"renamed, and edited": {func(db *store.DB) {
			value := write(db, "k").Take()
			write(db, "other").Put(value, store.NoDeadline)
			flipBytes(write(db, "other"))
		}, 0},
		"edited as a whole": {func(db *store.DB) { clear(write(db, "k").Edit(0)) }, dataSize},
		"overwritten":       {func(db *store.DB) { write(db, "k").SetString(other, store.NoDeadline) }, dataSize},
	}
	for name, c := range changes {
		for _, turns := range []int{0, 3} {
			t.Run(name+" after turn "+strconv.Itoa(turns), func(t *testing.T) {
				b := newBench(t)
				b.set("k", noise(0, dataSize-100)) // so the allocator leaves room to append
				b.expectNoCopy(c.allowed, func() {
					for range turns {
						b.runner.work()
					}
					c.change(b.db)
				})
			})
		}
	}
}

func TestRunOfMediumKeysIsSavedWithoutACopy(t *testing.T) {
	for _, size := range []int{15 << 10, 40 << 10, 1 << 20} {
		b := newBench(t)
		for i := range dataSize / size {
			b.set(strconv.Itoa(i), noise(i, size))
		}
		allocated := testkit.BytesAllocated(func() {
			b.begin()
			b.finish()
		})
		require.Less(t, allocated, inFlight, "values of %d bytes", size)
		require.Equal(t, dataSize/size, b.load().Len())
	}
}

// Small keys and large ones, of several databases, are changed while others are half written.
func TestChangesAtAnyTurnLeaveTheSnapshotAsOfItsInstant(t *testing.T) {
	const databases, names = 3, 60
	random := testkit.Rand(t)
	contents := func(db *store.DB) (all [databases]map[string]string) {
		for index := range all {
			db.Select(index)
			all[index] = map[string]string{}
			for key := range db.All() {
				all[index][string(key.Name())] = string(rdb.Dump(&key))
			}
		}
		return all
	}
	change := func(db *store.DB) {
		db.Select(random.IntN(databases))
		key := db.Write([]byte(strconv.Itoa(random.IntN(names))))
		text := noise(random.IntN(1000), 1+random.IntN(1<<random.IntN(20)))
		list, isList := key.Collection().(*store.List)
		switch action := random.IntN(6); {
		case action == 0:
			key.SetString(text, store.NoDeadline)
		case action == 1 && key.Exists():
			key.Delete()
		case isList:
			list.Push(quicklist.Head, text)
		case action == 2:
			list = db.NewList()
			list.Push(quicklist.Head, text)
			key.SetCollection(list, store.NoDeadline)
		default:
			at := random.IntN(len(key.Bytes()) + 1)
			copy(key.EditPart(at, at+len(text))[at:], text)
		}
	}
	for range testkit.Rounds(5, 200) {
		b := newBench(t)
		for range 2 * databases * names {
			change(b.db)
		}
		want := contents(b.db)
		b.begin()
		for !b.done {
			for range random.IntN(8) {
				change(b.db)
			}
			if !b.runner.work() {
				<-b.woken
			}
		}
		require.True(t, assert.ObjectsAreEqual(want, contents(b.load())))
	}
}
