package snapshots

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
)

const (
	dirName       = "snapshots"
	fileSuffix    = ".snap"
	damagedSuffix = ".damaged"
)

// Info describes one snapshot file.
type Info struct {
	Header
	Bytes   int64
	Written time.Time `msgpack:"-"`
	// Problem says why the header could not be read. Only Index is then known.
	Problem string
}

// Dir reads the snapshots of a data directory or a backup, and changes nothing.
// A file is never altered once it has its name, and an open one stays readable
// when it is replaced or dropped.
type Dir struct {
	fs   vfs.FS
	path string
}

// In returns the snapshots under root.
func In(fsys vfs.FS, root string) Dir { return Dir{fs: fsys, path: fsys.PathJoin(root, dirName)} }

// Path returns the path of the snapshot at index.
func (d Dir) Path(index uint64) string {
	return d.fs.PathJoin(d.path, fmt.Sprintf("%020d%s", index, fileSuffix))
}

// File opens the snapshot at index.
func (d Dir) File(index uint64) (vfs.File, error) { return d.fs.Open(d.Path(index)) }

// Scan reads every snapshot's header, oldest first.
func (d Dir) Scan() ([]Info, error) {
	indexes, err := d.indexes()
	infos := make([]Info, 0, len(indexes))
	for _, index := range indexes {
		info, err := d.stat(index)
		if errors.Is(err, fs.ErrNotExist) {
			continue // a running node dropped it
		} else if err != nil {
			info = Info{Problem: err.Error()}
			info.Index = index
		}
		infos = append(infos, info)
	}
	return infos, err
}

func (d Dir) indexes() ([]uint64, error) {
	names, err := d.fs.List(d.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var indexes []uint64
	for _, name := range names {
		index, err := strconv.ParseUint(strings.TrimSuffix(name, fileSuffix), 10, 64)
		if err == nil && name == d.fs.PathBase(d.Path(index)) {
			indexes = append(indexes, index)
		}
	}
	slices.Sort(indexes)
	return indexes, nil
}

func (d Dir) stat(index uint64) (Info, error) {
	file, err := d.File(index)
	if err != nil {
		return Info{}, err
	}
	defer file.Close()
	h, _, err := read(file)
	if err != nil {
		return Info{}, err
	}
	return describe(file, h, index)
}

func describe(file vfs.File, h Header, index uint64) (Info, error) {
	stat, err := file.Stat()
	if err != nil {
		return Info{}, err
	}
	return Info{Header: h, Bytes: stat.Size(), Written: stat.ModTime()}, h.standsAt(index)
}
