package history

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"iter"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/frame"
	"strikebook/journal"
	"strikebook/snapshots"
	"strikebook/state"
)

// Backup is a backup directory, as one manifest lists it.
type Backup struct {
	FS  vfs.FS
	Dir string
	Manifest
}

// OpenBackup opens the backup in dir, which may be in the middle of growing.
func OpenBackup(fsys vfs.FS, dir string) (*Backup, error) {
	m, err := ReadManifest(fsys, dir)
	if err != nil {
		return nil, err
	}
	return &Backup{FS: fsys, Dir: dir, Manifest: m}, nil
}

// Describe says what the backup holds.
func (b *Backup) Describe() (Description, error) {
	d := Description{
		Name: b.Dir, Kind: KindBackup, Cluster: b.Cluster, Head: b.Head(),
		Extent: journal.Extent{Base: b.Base, Confirmed: b.Last(), Last: b.Last()},
	}
	for _, f := range b.Snapshots {
		d.Snapshots = append(d.Snapshots, Snapshot{Position: f.End, Name: b.SnapshotPath(f.End.Index), Bytes: f.Bytes})
	}
	return d, nil
}

// SnapshotPath returns the path of the snapshot at index.
func (b *Backup) SnapshotPath(index uint64) string { return snapshots.In(b.FS, b.Dir).Path(index) }

// Snapshot opens the snapshot at index.
func (b *Backup) Snapshot(index uint64) (io.ReadCloser, error) {
	for _, f := range b.Snapshots {
		if f.End.Index == index {
			return b.open(b.SnapshotPath(index), f)
		}
	}
	return nil, fs.ErrNotExist
}

// Entries reads a span in order.
func (b *Backup) Entries(want journal.Span) iter.Seq2[journal.Entry, error] {
	return func(yield func(journal.Entry, error) bool) {
		if want.First > want.Last {
			return
		}
		if want.First <= b.Base.Index || want.Last > b.Last() {
			yield(journal.Entry{}, fmt.Errorf("%s: entries %d to %d are %w", b.Dir, want.First, want.Last, journal.ErrNotHeld))
			return
		}
		for i, f := range b.Segments {
			if f.Last < want.First || f.First > want.Last {
				continue
			}
			more, err := b.readSegment(f, want, yield)
			if err != nil {
				yield(journal.Entry{}, b.errSegment(i, err))
			}
			if err != nil || !more {
				return
			}
		}
	}
}

func (b *Backup) readSegment(f File, want journal.Span, yield func(journal.Entry, error) bool) (more bool, err error) {
	file, err := b.open(SegmentPath(b.FS, b.Dir, f.Span()), f)
	if err != nil {
		return true, err
	}
	defer file.Close()
	r, err := frame.NewReader(file, frame.Segment)
	if err != nil {
		return true, err
	}
	return readEntries(r, f.Span(), want, yield)
}

func (b *Backup) errSegment(i int, cause error) error {
	remedy := "use another copy of the backup"
	if i > 0 {
		remedy += fmt.Sprintf(", or go no further than seq %d", b.Segments[i-1].End.Seq)
	}
	if errors.Is(cause, fs.ErrNotExist) {
		cause = frame.Damaged("the file is missing")
	}
	return fmt.Errorf("%s: %w; %s", SegmentPath(b.FS, b.Dir, b.Segments[i].Span()), cause, remedy)
}

// Close does nothing: a backup holds no file open.
func (b *Backup) Close() error { return nil }

func (b *Backup) open(path string, f File) (io.ReadCloser, error) {
	file, err := b.FS.Open(path)
	if err != nil {
		return nil, err
	}
	return &listedFile{ReadCloser: file, want: f.SHA256, sum: sha256.New()}, nil
}

// listedFile ends with an error unless it is the very file that was listed.
type listedFile struct {
	io.ReadCloser
	want state.Hash
	sum  hash.Hash
}

func (f *listedFile) Read(into []byte) (int, error) {
	n, err := f.ReadCloser.Read(into)
	f.sum.Write(into[:n])
	if errors.Is(err, io.EOF) && state.Hash(f.sum.Sum(nil)) != f.want {
		return n, frame.Damaged("its SHA-256 is not the one in %s", ManifestName)
	}
	return n, err
}
