package journal

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"maps"
	"slices"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// pinned shows Pebble one directory as it was at one moment, and lets it change
// nothing. Even read-only, Pebble would take the lock and create LOCK. Every
// file is held open, so a running node may delete what it likes.
type pinned struct {
	vfs.FS
	files map[string]vfs.File
}

func pin(fsys vfs.FS, dir string) (*pinned, error) {
	names, err := fsys.List(dir)
	if err != nil {
		return nil, err
	}
	p := &pinned{FS: fsys, files: make(map[string]vfs.File, len(names))}
	for _, name := range names {
		// Closing any descriptor of LOCK would drop a lock that this process holds.
		if name == "LOCK" {
			continue
		}
		file, err := fsys.Open(fsys.PathJoin(dir, name))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, errors.Join(err, p.Close())
		}
		p.files[name] = file
	}
	return p, nil
}

func (p *pinned) Close() (err error) {
	for _, file := range p.files {
		err = errors.Join(err, file.Close())
	}
	return err
}

func (p *pinned) Lock(string) (io.Closer, error) { return io.NopCloser(nil), nil }

func (p *pinned) List(string) ([]string, error) { return slices.Sorted(maps.Keys(p.files)), nil }

func (p *pinned) Open(path string, _ ...vfs.OpenOption) (vfs.File, error) {
	file, ok := p.files[p.PathBase(path)]
	if !ok {
		return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
	}
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if !isWAL(path) {
		return &pinnedFile{File: file, from: io.NewSectionReader(file, 0, info.Size())}, nil
	}
	data, err := readBackwards(file, info.Size())
	if err != nil {
		return nil, err
	}
	return &pinnedFile{File: file, from: bytes.NewReader(data)}, nil
}

// readBackwards reads a WAL that a node may be writing, over zeros or an older
// log. Read forwards, it could show an end and then, in a later block, a record
// written since, which Pebble takes for proof of damage. This way each block is
// at least as new as those that follow it.
func readBackwards(file io.ReaderAt, size int64) ([]byte, error) {
	const walBlockBytes = 32 << 10
	data := make([]byte, size)
	for end := size; end > 0; {
		start := (end - 1) / walBlockBytes * walBlockBytes
		if n, err := file.ReadAt(data[start:end], start); int64(n) < end-start {
			return nil, err
		}
		end = start
	}
	return data, nil
}

func (p *pinned) Stat(path string) (vfs.FileInfo, error) {
	if file, ok := p.files[p.PathBase(path)]; ok {
		return file.Stat()
	}
	return p.FS.Stat(path)
}

// pinnedFile reads a shared file from a place of its own.
type pinnedFile struct {
	vfs.File
	from io.Reader
}

func (f *pinnedFile) Read(into []byte) (int, error) { return f.from.Read(into) }
func (f *pinnedFile) Close() error                  { return nil }
