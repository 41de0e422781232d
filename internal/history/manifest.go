package history

import (
	"errors"
	"fmt"
	"io/fs"
	"math"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/durable"
	"strikebook/internal/frame"
	"strikebook/journal"
	"strikebook/state"
)

// The names in a backup, beside its snapshots.
const (
	ManifestName = "manifest.json"
	SegmentsDir  = "segments"
)

// maxManifestBytes is room for about half a million files.
const maxManifestBytes = 256 << 20

// Manifest lists the files of a backup. Any other file is no part of it.
type Manifest struct {
	Cluster string `json:"cluster"`
	// Base is the state before the first segment. Unless it is zero, the first
	// snapshot stands there.
	Base      journal.Position `json:"base"`
	Segments  []File           `json:"segments"`
	Snapshots []File           `json:"snapshots"`
}

// File is one segment or snapshot of a backup.
type File struct {
	// First and Last are the indexes of a segment's entries.
	First uint64 `json:"first,omitempty"`
	Last  uint64 `json:"last,omitempty"`
	// End is where a snapshot stands, or the last command entry up to Last.
	End journal.Position `json:"end"`
	// Tier counts how often a segment's entries have been merged.
	Tier   int        `json:"tier,omitempty"`
	Bytes  int64      `json:"bytes"`
	SHA256 state.Hash `json:"sha256"`
}

// Span returns a segment's entries.
func (f File) Span() journal.Span { return journal.Span{First: f.First, Last: f.Last} }

// SegmentPath returns the path of the segment that holds a span.
func SegmentPath(fsys vfs.FS, dir string, s journal.Span) string {
	return fsys.PathJoin(dir, SegmentsDir, fmt.Sprintf("%020d-%020d.seg", s.First, s.Last))
}

// Head returns the state at the end of the backup.
func (m *Manifest) Head() journal.Position {
	if len(m.Segments) == 0 {
		return m.Base
	}
	return m.Segments[len(m.Segments)-1].End
}

// Last returns the index of the backup's last entry.
func (m *Manifest) Last() uint64 {
	if len(m.Segments) == 0 {
		return m.Base.Index
	}
	return m.Segments[len(m.Segments)-1].Last
}

// Window returns what the backup holds.
func (m *Manifest) Window() Window {
	return Window{Cluster: m.Cluster, Base: m.Base, Head: m.Head(), Last: m.Last()}
}

// ReadManifest reads the manifest of the backup in dir.
func ReadManifest(fsys vfs.FS, dir string) (Manifest, error) {
	var m Manifest
	path := fsys.PathJoin(dir, ManifestName)
	data, err := durable.ReadFile(fsys, path, maxManifestBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return m, fmt.Errorf("%s is missing, so %s is not a backup, or not yet a whole copy of one", path, dir)
	} else if err != nil {
		return m, err
	}
	if err = frame.Unseal(frame.Manifest, data, &m); err == nil {
		err = m.check()
	}
	if errors.Is(err, frame.ErrDamaged) {
		return m, fmt.Errorf("%s: %w; use another copy of the backup", path, err)
	} else if err != nil {
		return m, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

func (m *Manifest) check() error {
	last := m.Base.Index
	for _, f := range m.Segments {
		if f.First != last+1 || f.Last <= last || f.Last == math.MaxUint64 || f.End.Index > f.Last {
			return frame.Damaged("its segments break off after entry %d", last)
		}
		last = f.Last
	}
	for i, f := range m.Snapshots {
		if f.End.Index < m.Base.Index || f.End.Index > last || (i > 0 && f.End.Index <= m.Snapshots[i-1].End.Index) {
			return frame.Damaged("its snapshot at entry %d is out of place", f.End.Index)
		}
	}
	return nil
}

// Write replaces the manifest in dir, atomically.
func (m *Manifest) Write(fsys vfs.FS, dir string) error {
	data, err := frame.Seal(frame.Manifest, m)
	if err != nil {
		return err
	}
	return durable.WriteFile(fsys, fsys.PathJoin(dir, ManifestName), data)
}
