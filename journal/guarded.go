package journal

import (
	"strings"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/durable"
)

// guardedFS is the disk as Pebble writes to it. Pebble goes on after a failure,
// and may still be running once the directory is released, so from then on it
// may make and remove no file.
type guardedFS struct {
	vfs.FS
	j *Journal
}

// retryPause keeps Pebble's retries of a failed flush from spinning.
const retryPause = 100 * time.Millisecond

func isWAL(name string) bool { return strings.HasSuffix(name, ".log") }

func (g guardedFS) Create(path string, category vfs.DiskWriteCategory) (vfs.File, error) {
	name := g.PathBase(path)
	if err := g.j.Err(); err != nil {
		if strings.HasSuffix(name, ".sst") {
			time.Sleep(retryPause)
		}
		return nil, err
	}
	// Pebble may create a MANIFEST, and the marker that points to it, with no
	// sync of the directory between. A power loss that kept only the marker
	// would leave a store that cannot be opened.
	if strings.HasPrefix(name, "marker.") {
		if err := durable.SyncDir(g.FS, g.PathDir(path)); err != nil {
			return nil, err
		}
	}
	file, err := g.FS.Create(path, category)
	if err == nil && isWAL(name) {
		file = &pavedFile{File: file}
	}
	return file, err
}

func (g guardedFS) Remove(path string) error {
	if err := g.j.Err(); err != nil {
		return err
	}
	return g.FS.Remove(path)
}

func (g guardedFS) ReuseForWrite(oldPath, newPath string, category vfs.DiskWriteCategory) (vfs.File, error) {
	if err := g.j.Err(); err != nil {
		return nil, err
	}
	return g.FS.ReuseForWrite(oldPath, newPath, category)
}

func (g guardedFS) OpenDir(path string) (vfs.File, error) {
	dir, err := g.FS.OpenDir(path)
	if err != nil {
		return nil, err
	}
	return guardedDir{dir, g.j}, nil
}

type guardedDir struct {
	vfs.File
	j *Journal
}

// Sync fails the journal in place of returning an error, on which Pebble would
// panic in a goroutine of its own.
func (d guardedDir) Sync() error {
	if err := d.File.Sync(); err != nil {
		_ = d.j.fail(err)
	}
	return nil
}
