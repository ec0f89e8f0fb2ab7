package rdb

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/quicklist"
	"miniredis/final/internal/store"
	"miniredis/final/internal/testkit"
)

const (
	ziplistOfA1  = "\x10" + "\x10\x00\x00\x00\x0d\x00\x00\x00\x02\x00" + "\x00\x01a" + "\x03\xf2" + "\xff"
	listpackOfA1 = "\x0c" + "\x0c\x00\x00\x00\x02\x00" + "\x81a\x02" + "\x01\x01" + "\xff"
)

// listForms has a record for the key "k" in each form of a list or a set, and its elements.
var listForms = map[string][]string{
	"\x01\x01k\x02\x01a\xc0\x01":                                    {"a", "1"},
	"\x0a\x01k" + ziplistOfA1:                                       {"a", "1"},
	"\x0e\x01k\x02" + ziplistOfA1 + ziplistOfA1:                     {"a", "1", "a", "1"},
	"\x12\x01k\x02" + "\x02" + listpackOfA1 + "\x01\x05plain":       {"a", "1", "plain"},
	"\x02\x01k\x02\x01a\xc0\x01":                                    {"a", "1"},
	"\x14\x01k" + listpackOfA1:                                      {"a", "1"},
	"\x0b\x01k\x0c\x02\x00\x00\x00\x02\x00\x00\x00\xff\xff\x07\x00": {"-1", "7"},
}

func TestEveryFormOfListAndSet(t *testing.T) {
	for record, want := range listForms {
		db, err := load(oldFile(t, record))
		require.NoError(t, err, "%q", record)
		var got []string
		switch key := db.Read([]byte("k")); value := key.Collection().(type) {
		case *store.List:
			for items := value.From(quicklist.Head, 0); len(got) < value.Len(); {
				got = append(got, string(items.Next()))
			}
		case *store.Set:
			for member := range value.All() {
				got = append(got, string(member))
			}
		}
		assert.Equal(t, want, got, "%q", record)
	}
}

func TestRealRedisReadsThoseFormsAlike(t *testing.T) {
	for record, want := range listForms {
		dir := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(dir, "dump.rdb"), oldFile(t, record), 0o600))
		_, addr := testkit.StartRedis(t, "--dir", dir, "--sanitize-dump-payload", "yes")
		var got []string
		for _, item := range testkit.Dial(t, addr).Do("SORT", "k", "BY", "nosort").Items {
			got = append(got, item.Text)
		}
		assert.ElementsMatch(t, want, got, "%q", record)
	}
}

func TestDamagedListsAndSetsAreRefused(t *testing.T) {
	for record, want := range map[string]string{
		"\x12\x01k\x01\x03\x01a":                                "unknown form 3",
		"\x01\x01k\x80\xff\xff\xff\xff":                         "offset",
		"\x02\x01k\x02\x011\xc0\x01":                            "repeated member",
		"\x0b\x01k\x08\x00\x00\x00\x00\xff\xff\xff\xff":         "invalid set of integers",
		"\x0b\x01k\x0a\x02\x00\x00\x00\xff\xff\xff\x7f\x01\x00": "invalid set of integers",
	} {
		_, err := load(oldFile(t, record))
		assert.ErrorContains(t, err, want, "%q", record)
	}
	for record := range listForms {
		for i := range len(record) {
			for _, wrong := range []byte{0x00, 0x7f, 0x81, 0xf0, 0xff} {
				damaged := []byte(record)
				damaged[i] = wrong
				assert.NotPanics(t, func() { _, _ = load(oldFile(t, string(damaged))) }, "%q", damaged)
			}
		}
	}
}
