// Package archive writes backups: it adds to a directory what a source of history
// has and the directory lacks. Package history reads them.
package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/cli"
	"strikebook/internal/durable"
	"strikebook/internal/history"
	"strikebook/journal"
	"strikebook/snapshots"
)

// Writer adds to one backup directory, which it holds locked.
//
// Each file is written once, under a temporary name, and the manifest after the
// files that it lists. So however the writer ends, the backup is whole.
type Writer struct {
	backup   history.Backup
	lock     io.Closer
	openedAt uint64 // the seq that the backup had reached
	// Progress, unless nil, is told each seq that has been copied.
	Progress func(seq uint64)
}

// targetError marks a fault of the backup's own directory.
type targetError struct{ error }

func (e targetError) Unwrap() error { return e.error }

// Open opens the backup in dir, or an empty or missing directory for a new one.
// A nil fsys means the real disk.
func Open(fsys vfs.FS, dir string) (*Writer, error) {
	w := &Writer{backup: history.Backup{FS: cmp.Or(fsys, vfs.Default), Dir: dir}}
	if err := w.readManifest(); err != nil {
		return nil, err
	}
	err := durable.MkdirAll(w.backup.FS, dir)
	if err != nil {
		return nil, err
	}
	if w.lock, err = durable.Lock(w.backup.FS, dir); err != nil {
		return nil, err
	}
	if err := w.prepare(); err != nil {
		return nil, errors.Join(err, w.Close())
	}
	w.openedAt = w.backup.Head().Seq
	return w, nil
}

func (w *Writer) readManifest() error {
	b := &w.backup
	names, err := durable.Contents(b.FS, b.Dir)
	if err != nil {
		return cli.Usage(err)
	}
	segments, _ := durable.Contents(b.FS, b.FS.PathJoin(b.Dir, history.SegmentsDir))
	if slices.Contains(names, history.ManifestName) || len(segments) > 0 {
		b.Manifest, err = history.ReadManifest(b.FS, b.Dir)
		return err
	}
	for _, name := range names {
		if !slices.Contains(w.subdirs(), b.FS.PathJoin(b.Dir, name)) {
			return cli.Usagef("%s is not a backup, and is not empty (it holds %q); name a backup of this cluster, or a new directory", b.Dir, name)
		}
	}
	return nil
}

func (w *Writer) subdirs() []string {
	b := &w.backup
	return []string{b.FS.PathJoin(b.Dir, history.SegmentsDir), b.FS.PathDir(b.SnapshotPath(0))}
}

// prepare refuses to add to a backup that has lost a file, since what was added
// could not be restored.
func (w *Writer) prepare() error {
	b := &w.backup
	if err := w.readManifest(); err != nil { // again, now that nobody else can change it
		return err
	}
	for _, f := range slices.Concat(b.Segments, b.Snapshots) {
		path := b.SnapshotPath(f.End.Index)
		if f.First > 0 {
			path = history.SegmentPath(b.FS, b.Dir, f.Span())
		}
		if info, err := b.FS.Stat(path); err != nil || info.Size() != f.Bytes {
			return fmt.Errorf("%s is missing, or is not the size that %s gives; put it back from another copy, or back up to a new directory",
				path, history.ManifestName)
		}
	}
	for _, dir := range w.subdirs() {
		if err := cmp.Or(durable.MkdirAll(b.FS, dir), durable.Sweep(b.FS, dir)); err != nil {
			return err
		}
	}
	return nil
}

// Close releases the directory.
func (w *Writer) Close() error { return w.lock.Close() }

// Update adds what src has and the backup lacks. What it added before an error stays.
func (w *Writer) Update(ctx context.Context, src history.Source) error {
	d, err := src.Describe()
	if err != nil {
		return err
	}
	if w.backup.Cluster == "" {
		err = w.begin(src, d)
	} else {
		err = history.Continues(src, d, w.backup.Window())
	}
	if errors.Is(err, history.ErrForeign) {
		return targetError{fmt.Errorf("%s: %w; back up to a new directory", w.backup.Dir, err)}
	} else if err != nil {
		return err
	}
	if err := w.copyEntries(ctx, src, journal.Span{First: w.backup.Last() + 1, Last: d.Extent.Confirmed}); err != nil {
		return err
	}
	if err := w.copySnapshots(src, d); err != nil {
		return err
	}
	return w.merge()
}

// begin starts a new backup where the source's history does.
func (w *Writer) begin(src history.Source, d history.Description) error {
	if d.Cluster == "" {
		return fmt.Errorf("%s is not yet part of a cluster", d.Name)
	}
	if len(d.Extent.Holes) > 0 {
		return fmt.Errorf("%s is still fetching its history", d.Name)
	}
	m := history.Manifest{Cluster: d.Cluster, Base: d.Extent.Base}
	if m.Base.Index > 0 {
		f, err := w.copySnapshot(src, m.Base)
		if err != nil {
			return err
		}
		m.Snapshots = append(m.Snapshots, f)
	}
	return w.publish(m)
}

// publish makes m the backup's manifest.
func (w *Writer) publish(m history.Manifest) error {
	if err := m.Write(w.backup.FS, w.backup.Dir); err != nil {
		return targetError{err}
	}
	w.backup.Manifest = m
	return nil
}

// copySnapshots copies those that are newer than the backup's newest.
func (w *Writer) copySnapshots(src history.Source, d history.Description) error {
	for _, s := range d.Snapshots {
		m := w.backup.Manifest
		newest := m.Base.Index
		if n := len(m.Snapshots); n > 0 {
			newest = m.Snapshots[n-1].End.Index
		}
		if s.Problem != "" || s.Index <= newest || s.Index > m.Last() {
			continue
		}
		f, err := w.copySnapshot(src, s.Position)
		if errors.Is(err, fs.ErrNotExist) && !IsOwnFault(err) {
			continue // the node has replaced it with a newer one
		} else if err != nil {
			return err
		}
		m.Snapshots = append(slices.Clip(m.Snapshots), f)
		if err := w.publish(m); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) copySnapshot(src history.Source, at journal.Position) (history.File, error) {
	from, err := src.Snapshot(at.Index)
	if err != nil {
		return history.File{}, err
	}
	defer from.Close()
	path := w.backup.SnapshotPath(at.Index)
	to, err := createListed(w.backup.FS, path)
	if err != nil {
		return history.File{}, err
	}
	defer to.Abort()
	h, err := snapshots.Check(io.TeeReader(from, to))
	if err != nil {
		return history.File{}, err
	}
	if h.Position != at {
		return history.File{}, fmt.Errorf("the node's snapshot at entry %d is not the one that it listed", at.Index)
	}
	return to.commit(path, history.File{End: at})
}

// IsOwnFault reports whether err comes from the backup's own directory, so that
// no other node can cure it.
func IsOwnFault(err error) bool {
	_, is := errors.AsType[targetError](err)
	return is
}

// Held returns the backup as it stands.
func (w *Writer) Held() *history.Backup { return &w.backup }

// Added counts the commands that this writer has copied.
func (w *Writer) Added() uint64 { return w.backup.Head().Seq - max(w.openedAt, w.backup.Base.Seq) }
