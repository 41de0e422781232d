package durable

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"syscall"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// LockName is the file by which one process holds a directory.
const LockName = "lock"

// ErrLocked marks a directory that another process holds.
var ErrLocked = errors.New("is in use by another process")

// Lock takes dir for this process, until the result is closed.
func Lock(fsys vfs.FS, dir string) (io.Closer, error) {
	lock, err := fsys.Lock(fsys.PathJoin(dir, LockName))
	if err == nil {
		return lock, nil
	}
	// Pebble reports a lock that this same process holds in words alone.
	if errors.Is(err, syscall.EAGAIN) || strings.Contains(err.Error(), "lock held") {
		return nil, fmt.Errorf("%s %w; stop that one first, or use another directory", dir, ErrLocked)
	}
	return nil, fmt.Errorf("cannot lock %s: %w", dir, err)
}

// Contents lists dir in order, without what an empty volume or an interrupted
// start may hold. A missing directory has no contents.
func Contents(fsys vfs.FS, dir string) ([]string, error) {
	names, err := fsys.List(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot use %s as a directory: %w", dir, err)
	}
	slices.Sort(names)
	return slices.DeleteFunc(names, func(name string) bool {
		return name == LockName || name == "lost+found" || strings.HasPrefix(name, ".") || strings.HasSuffix(name, TempSuffix)
	}), nil
}
