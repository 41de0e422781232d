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
	"strikebook/journal"
	"strikebook/snapshots"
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

// ClusterText names a description's cluster. A restored directory has none until a node starts on it.
func ClusterText(id string) string {
	if id == "" {
		return "a cluster not yet founded"
	}
	return "cluster " + id
}
