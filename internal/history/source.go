// Package history is the one way to read the past.
//
// A Source is somewhere that history is held: a node's data directory, a
// backup, an extract file, a live node's own stores, or another node across the
// network. A Walker starts at the nearest snapshot before a seq or a time and
// applies entries, checking each against what was recorded when it was first
// applied. Verify does that for everything that a source holds.
package history

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/durable"
	"strikebook/internal/frame"
	"strikebook/journal"
	"strikebook/snapshots"
	"strikebook/state"
)

// Source is somewhere that history is held. It is safe for concurrent use.
type Source interface {
	// Describe says what the source holds now.
	Describe() (Description, error)
	// Snapshot opens the snapshot file at a Raft index.
	Snapshot(index uint64) (io.ReadCloser, error)
	// Entries reads a span in order. The caller may keep what it is given.
	Entries(journal.Span) iter.Seq2[journal.Entry, error]
	Close() error
}

// Kind is the sort of a source, in words for people.
type Kind string

// The kinds of source.
const (
	KindDataDir Kind = "data directory"
	KindBackup  Kind = "backup"
	KindExtract Kind = "extract"
	KindNode    Kind = "node"
)

// Description says what a source holds.
type Description struct {
	Name    string // a path, or a node's id
	Kind    Kind
	Cluster string
	// Extent.Base is the state before the first entry: the first seq held is
	// Base.Seq+1.
	Extent journal.Extent
	// Head is the state at the end of confirmed history.
	Head journal.Position
	// Snapshots are oldest first.
	Snapshots []Snapshot
}

// Snapshot describes one snapshot of a source.
type Snapshot struct {
	journal.Position
	Name  string // its path, where it has one
	Bytes int64
	// Problem says why its header cannot be read. Only Index is then known.
	Problem string
}

// ErrNotHistory marks a path that holds no history of any kind.
var ErrNotHistory = errors.New("is not a node's data directory, a backup or an extract")

// Open opens a data directory, a backup or an extract file, and never changes
// it. A running node's directory is read as it is at this moment. A nil fsys
// means the real disk.
func Open(fsys vfs.FS, path string) (Source, error) {
	fsys = cmp.Or(fsys, vfs.Default)
	info, err := fsys.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s %w: it does not exist", path, ErrNotHistory)
	case err != nil:
		return nil, err
	case !info.IsDir():
		return openExtract(fsys, path)
	case durable.Exists(fsys, fsys.PathJoin(path, ManifestName)), durable.Exists(fsys, fsys.PathJoin(path, SegmentsDir)):
		return OpenBackup(fsys, path)
	}
	j, err := journal.OpenReadOnly(fsys, path)
	if errors.Is(err, journal.ErrNotDataDir) {
		return nil, fmt.Errorf("%s %w%s", path, ErrNotHistory, hint(fsys, path))
	} else if err != nil {
		return nil, err
	}
	return &dataDir{Journal: j, path: path, snapshots: snapshots.In(fsys, path)}, nil
}

// hint helps whoever names the directory above a node's, or one inside it.
func hint(fsys vfs.FS, path string) string {
	near := []string{fsys.PathJoin(path, "..")}
	names, _ := durable.Contents(fsys, path)
	for _, name := range names {
		near = append(near, fsys.PathJoin(path, name))
	}
	for _, dir := range near {
		if _, err := journal.ReadIdentity(fsys, dir); err == nil {
			return "; try " + dir
		}
	}
	return ""
}

// dataDir is a node's directory, read from outside the node.
type dataDir struct {
	*journal.Journal
	path      string
	snapshots snapshots.Dir
}

func (d *dataDir) Describe() (Description, error) {
	infos, err := d.snapshots.Scan()
	if err != nil {
		return Description{}, err
	}
	desc, err := describe(d.Journal, d.snapshots, infos)
	desc.Name, desc.Kind = d.path, KindDataDir
	return desc, err
}

func (d *dataDir) Snapshot(index uint64) (io.ReadCloser, error) { return d.snapshots.File(index) }

func describe(j *journal.Journal, dir snapshots.Dir, infos []snapshots.Info) (d Description, err error) {
	// The head is read first, so that the extent of a live journal covers it.
	d.Head, err = j.Head()
	d.Cluster, d.Extent = j.Identity().Cluster, j.Extent()
	for _, info := range infos {
		d.Snapshots = append(d.Snapshots, Snapshot{Position: info.Position, Name: dir.Path(info.Index), Bytes: info.Bytes, Problem: info.Problem})
	}
	return d, err
}

// Load returns the machine that one of a source's snapshots holds.
func Load(src Source, s Snapshot) (*state.Machine, error) { return loadWith(state.Load, src, s) }

// LoadForReplay is Load for a machine that will not serve: see state.LoadForReplay.
func LoadForReplay(src Source, s Snapshot) (*state.Machine, error) {
	return loadWith(state.LoadForReplay, src, s)
}

type loader func(io.Reader) (*state.Machine, error)

func loadWith(load loader, src Source, s Snapshot) (*state.Machine, error) {
	file, err := src.Snapshot(s.Index)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	defer file.Close()
	h, m, err := readSnapshot(load, file)
	if err == nil && h.Position != s.Position {
		err = frame.Damaged("it holds entry %d at seq %d, which is not what was listed", h.Index, h.Seq)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	return m, nil
}

// ReadSnapshot reads a snapshot file to its end.
func ReadSnapshot(from io.Reader) (snapshots.Header, *state.Machine, error) {
	return readSnapshot(state.Load, from)
}

func readSnapshot(load loader, from io.Reader) (snapshots.Header, *state.Machine, error) {
	h, body, err := snapshots.Read(from)
	if err != nil {
		return h, nil, err
	}
	m, err := load(body)
	if err != nil {
		return h, nil, err
	}
	if PositionOf(m, h.Index, h.Term) != h.Position {
		return h, nil, frame.Damaged("its header does not describe the state that it holds")
	}
	return h, m, nil
}

// PositionOf returns the position of a machine that has applied the entry at index.
func PositionOf(m *state.Machine, index, term uint64) journal.Position {
	return journal.Position{Index: index, Term: term, Epoch: m.Epoch(), Seq: m.Seq(), Time: m.Time(), Hash: m.Hash()}
}
