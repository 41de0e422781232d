// Package durable writes files so that a power loss leaves each one whole or
// absent.
package durable

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// TempSuffix ends the name of a file that is not yet whole.
const TempSuffix = ".tmp"

// File is a file being written. It has its name only after Commit.
type File struct {
	fs   vfs.FS
	path string
	file vfs.File // nil once closed
	copy []byte
}

// Create starts the file at path.
func Create(fsys vfs.FS, path string) (*File, error) {
	file, err := fsys.Create(path+TempSuffix, vfs.WriteCategoryUnspecified)
	if err != nil {
		return nil, err
	}
	return &File{fs: fsys, path: path, file: file}, nil
}

func (f *File) Write(data []byte) (int, error) {
	if f.file == nil {
		return 0, fs.ErrClosed
	}
	// Unlike an io.Writer, a vfs.File may change the bytes that it is given.
	f.copy = append(f.copy[:0], data...)
	return f.file.Write(f.copy)
}

// Commit syncs the file and gives it its name, replacing any file of that name.
func (f *File) Commit() error { return f.CommitAs(f.path) }

// CommitAs is Commit for a file whose name depends on what was written. The
// new name is in the same directory.
func (f *File) CommitAs(path string) error {
	if f.file == nil {
		return fs.ErrClosed
	}
	err := errors.Join(f.file.Sync(), f.file.Close())
	f.file = nil
	if err == nil {
		err = f.fs.Rename(f.path+TempSuffix, path)
	}
	if err != nil {
		_ = f.fs.Remove(f.path + TempSuffix)
		return err
	}
	return SyncDir(f.fs, f.fs.PathDir(path))
}

// Abort drops the file. After Commit it does nothing.
func (f *File) Abort() {
	if f.file != nil {
		_ = f.file.Close()
		_ = f.fs.Remove(f.path + TempSuffix)
		f.file = nil
	}
}

// Write makes the file at path from what fill writes.
func Write(fsys vfs.FS, path string, fill func(io.Writer) error) error {
	f, err := Create(fsys, path)
	if err != nil {
		return err
	}
	defer f.Abort()
	if err := fill(f); err != nil {
		return err
	}
	return f.Commit()
}

// WriteFile makes the file at path hold data.
func WriteFile(fsys vfs.FS, path string, data []byte) error {
	return Write(fsys, path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// ReadFile reads a file of at most maxBytes.
func ReadFile(fsys vfs.FS, path string, maxBytes int64) ([]byte, error) {
	file, err := fsys.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if int64(len(data)) > maxBytes {
		return nil, fmt.Errorf("%s is over the limit of %d bytes", path, maxBytes)
	}
	return data, err
}

// Exists says whether there is anything at path.
func Exists(fsys vfs.FS, path string) bool {
	_, err := fsys.Stat(path)
	return err == nil
}

// SyncDir makes a directory's list of names durable.
func SyncDir(fsys vfs.FS, dir string) error {
	file, err := fsys.OpenDir(dir)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// MkdirAll makes a directory, for its owner alone, and any missing parents.
func MkdirAll(fsys vfs.FS, dir string) error {
	parent := fsys.PathDir(dir)
	if parent == dir || Exists(fsys, dir) {
		return nil
	}
	if err := MkdirAll(fsys, parent); err != nil {
		return err
	}
	if err := fsys.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return SyncDir(fsys, parent)
}

// Sweep removes the unfinished files that a crash left in dir.
func Sweep(fsys vfs.FS, dir string) error {
	names, err := fsys.List(dir)
	for _, name := range names {
		if strings.HasSuffix(name, TempSuffix) {
			err = errors.Join(err, fsys.Remove(fsys.PathJoin(dir, name)))
		}
	}
	return err
}
