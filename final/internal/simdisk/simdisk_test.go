package simdisk

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/disk"
	"miniredis/final/internal/testkit"
)

func TestWhatAPowerCutCanLeave(t *testing.T) {
	write := func(file disk.File, text string) { _, _ = io.WriteString(file, text) }
	for name, tt := range map[string]struct {
		do   func(*Disk, disk.File)
		want []string
	}{
		"a write": {func(_ *Disk, f disk.File) { write(f, "bc") },
			[]string{`"/f":"a"`, `"/f":"a\x00\x00"`, `"/f":"ab"`, `"/f":"ab\x00"`, `"/f":"abc"`}},
		"a synced write": {func(_ *Disk, f disk.File) { write(f, "bc"); _ = f.Sync() }, []string{`"/f":"abc"`}},
		"a truncation":   {func(_ *Disk, f disk.File) { _ = f.Truncate(0) }, []string{`"/f":"a"`, `"/f":""`}},
		"a rename":       {func(d *Disk, _ disk.File) { _ = d.Rename("/f", "/g") }, []string{`"/f":"a"`, `"/g":"a"`}},
		"a synced rename": {func(d *Disk, _ disk.File) { _ = d.Rename("/f", "/g"); _ = d.SyncDir("/") },
			[]string{`"/g":"a"`}},
		"a removal": {func(d *Disk, _ disk.File) { _ = d.Remove("/f") }, []string{`"/f":"a"`, ``}},
		"a synced name in an unsynced folder": {func(d *Disk, _ disk.File) {
			_ = d.MkdirAll("/d")
			_, _ = d.Create("/d/g")
			_ = d.SyncDir("/d")
		}, []string{`"/f":"a"`, `"/d/g":"", "/f":"a"`}},
		"a sync after a failed one": {func(d *Disk, f disk.File) {
			write(f, "b")
			d.Tap = func(Operation) error { return syscall.EIO }
			_ = f.Sync()
			d.Tap = nil
			write(f, "c")
			_ = f.Sync()
		}, []string{`"/f":"a\x00c"`}},
	} {
		t.Run(name, func(t *testing.T) {
			d, random := New(), testkit.Rand(t)
			d.Put("/f", "a")
			file, err := d.Append("/f")
			require.NoError(t, err)
			tt.do(d, file)
			require.Equal(t, d.Files(), d.Copy().Files(), "kill -9 loses nothing")

			found := map[string]bool{}
			for range 500 {
				text := fmt.Sprintf("%#v", d.Copy().PowerCut(random).Files())
				found[text[len("map[string]string{"):len(text)-1]] = true
			}
			require.ElementsMatch(t, tt.want, slices.Collect(maps.Keys(found)))
		})
	}
}
