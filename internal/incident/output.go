package incident

import (
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/cli"
	"strikebook/internal/durable"
)

// WriteFile makes the file at path, whole or not at all. It refuses a path in
// the history itself, which must never change.
func (p *Past) WriteFile(path string, fill func(io.Writer) error) error {
	if source, err := os.Stat(p.desc.Name); err == nil && p.local && within(path, source) {
		return cli.Usagef("%s would change %s, which is being read; write it somewhere else", path, p.desc.Name)
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 && !p.Overwrite {
		return cli.Usagef("%s already exists; choose another name, or give --overwrite", path)
	}
	if info, err := os.Lstat(path); err != nil || info.Mode().IsRegular() {
		return durable.Write(vfs.Default, path, fill)
	}
	// A device, a pipe or a link is written through, not replaced.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	return errors.Join(fill(file), file.Close())
}

// within reports whether path is the given file, or lies under it.
func within(path string, file os.FileInfo) bool {
	if real, err := filepath.EvalSymlinks(path); err == nil {
		path = real
	} else if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		path = dir
	}
	for path, _ = filepath.Abs(path); path != filepath.Dir(path); path = filepath.Dir(path) {
		if info, err := os.Stat(path); err == nil && os.SameFile(info, file) {
			return true
		}
	}
	return false
}
