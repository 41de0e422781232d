package history

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"

	"strikebook/journal"
	"strikebook/snapshots"
)

// Live is the history in a node's own open stores. It grows as the node runs.
type Live struct {
	journal   *journal.Journal
	snapshots *snapshots.Store
}

// NewLive returns the history in stores that stay the caller's to close.
func NewLive(j *journal.Journal, s *snapshots.Store) *Live { return &Live{journal: j, snapshots: s} }

// Describe says what the node holds now.
func (l *Live) Describe() (Description, error) {
	d, err := describe(l.journal, l.snapshots.Dir, l.snapshots.Infos())
	d.Name, d.Kind = "node "+l.journal.Identity().Node, KindNode
	return d, err
}

// Snapshot opens the snapshot at index. One that is damaged is set aside.
func (l *Live) Snapshot(index uint64) (io.ReadCloser, error) {
	_, file, err := l.snapshots.Open(strconv.FormatUint(index, 10))
	return file, err
}

// Entries reads a span in order.
func (l *Live) Entries(s journal.Span) iter.Seq2[journal.Entry, error] { return l.journal.Entries(s) }

// Search is the journal's, which Locate prefers to reading on from a snapshot.
func (l *Live) Search(reached func(journal.Position) bool) (journal.Position, bool, error) {
	return l.journal.Search(reached)
}

// Close does nothing.
func (l *Live) Close() error { return nil }

// Pruned says what a node did when asked to prune.
type Pruned struct {
	Node string `json:"node"`
	// FirstSeq is the first seq that it still holds.
	FirstSeq uint64 `json:"first_seq"`
	Dropped  uint64 `json:"dropped"` // commands
}

// PruneRequest asks a node to drop history that a backup holds.
type PruneRequest struct {
	// Backup is what the caller has verified.
	Backup Window `json:"backup"`
	// ThroughSeq is the last command that may go.
	ThroughSeq uint64 `json:"through_seq"`
}

// Prune drops history up to the newest snapshot that the request allows, if
// the backup is of this history and holds all that would go.
func (l *Live) Prune(request PruneRequest) (Pruned, error) {
	backup := request.Backup
	d, err := l.Describe()
	if err != nil {
		return Pruned{}, err
	}
	base := d.Extent.Base
	done := Pruned{Node: l.journal.Identity().Node, FirstSeq: base.Seq + 1}
	if backup.Head.Index <= base.Index && backup.Cluster == d.Cluster {
		return done, nil
	}
	if err := Continues(l, d, backup); err != nil {
		return done, err
	}
	if backup.Base.Seq > base.Seq {
		return done, fmt.Errorf("the backup begins at seq %d, but %s holds history from seq %d", backup.Base.Seq+1, d.Name, base.Seq+1)
	}
	for _, s := range slices.Backward(d.Snapshots) {
		if _, replayable := d.runFrom(s.Index); !replayable || s.Index > backup.Last || s.Seq > request.ThroughSeq || s.Seq <= base.Seq {
			continue
		}
		if err := l.snapshots.Prune(s.Index); err != nil {
			return done, err
		}
		done.FirstSeq, done.Dropped = s.Seq+1, s.Seq-base.Seq
		break
	}
	return done, nil
}
