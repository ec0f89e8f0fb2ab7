package disk

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// flockOverNFS grants an exclusive lock only to a descriptor that is open for writing.
func flockOverNFS(fd, how int) error {
	flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFL, 0)
	if err != nil {
		return err
	}
	if flags&unix.O_ACCMODE == unix.O_RDONLY {
		return unix.EBADF
	}
	return unix.Flock(fd, how)
}

func failingWith(err error) locker { return func(int, int) error { return err } }

func namesIn(t *testing.T, dir string) []string {
	names, err := System{}.List(dir)
	require.NoError(t, err)
	return names
}

// lockable is a folder itself, and a lock file in it.
var lockable = []string{".", "dump.rdb.lock"}

func TestALockHasOneOwnerAndLeavesNoFile(t *testing.T) {
	for system, flock := range map[string]locker{"local": unix.Flock, "NFS": flockOverNFS} {
		for _, name := range lockable {
			t.Run(system+" "+name, func(t *testing.T) {
				dir := t.TempDir()
				path := filepath.Join(dir, name)
				for range 2 {
					unlock, err := flock.lock(path)
					require.NoError(t, err)
					for range 2 { // a refusal must not undo the owner's lock
						_, err = flock.lock(path)
						require.ErrorIs(t, err, ErrLocked)
					}
					unlock()
					assert.Empty(t, namesIn(t, dir))
				}
			})
		}
	}
}

func TestAPlainFlockAndOursExcludeEachOther(t *testing.T) {
	for _, name := range lockable {
		path := filepath.Join(t.TempDir(), name)
		unlock, err := System{}.Lock(path)
		require.NoError(t, err)
		other, err := os.Open(path)
		require.NoError(t, err)
		assert.ErrorIs(t, unix.Flock(int(other.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
		unlock()
		require.NoError(t, other.Close())

		if name != "." {
			require.NoError(t, os.WriteFile(path, nil, 0o600))
		}
		other, err = os.Open(path)
		require.NoError(t, err)
		require.NoError(t, unix.Flock(int(other.Fd()), unix.LOCK_EX|unix.LOCK_NB))
		_, err = System{}.Lock(path)
		assert.ErrorIs(t, err, ErrLocked)
		require.NoError(t, other.Close())
	}
}

func TestALockThatFailsLeavesNoFile(t *testing.T) {
	for _, name := range lockable {
		dir := t.TempDir()
		_, err := failingWith(unix.EIO).lock(filepath.Join(dir, name))
		assert.ErrorIs(t, err, unix.EIO)
		assert.Empty(t, namesIn(t, dir))
	}
}

func TestAFileSystemWithoutLocksCanBeUsed(t *testing.T) {
	for _, refusal := range []error{unix.ENOLCK, unix.ENOSYS, unix.EOPNOTSUPP} {
		for _, name := range lockable {
			dir := t.TempDir()
			unlock, err := failingWith(refusal).lock(filepath.Join(dir, name))
			require.NoError(t, err)
			unlock()
			assert.Empty(t, namesIn(t, dir))
		}
	}
}

func TestAFolderThatCannotBeSyncedIsNoFault(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs /proc, whose fsync gives EINVAL")
	}
	folder, err := os.Open("/proc")
	require.NoError(t, err)
	defer func() { _ = folder.Close() }()
	require.ErrorIs(t, folder.Sync(), unix.EINVAL)

	assert.NoError(t, System{}.SyncDir("/proc"))
	assert.ErrorIs(t, System{}.SyncDir(filepath.Join(t.TempDir(), "missing")), fs.ErrNotExist)
}
