package history

import (
	"fmt"
	"slices"

	"github.com/hashicorp/raft"

	"strikebook/internal/logentry"
	"strikebook/journal"
	"strikebook/protocol"
)

// Mark divides history in two. It is false of every position before the point
// that it marks, and true of every one from there on.
type Mark func(journal.Position) bool

// AtSeq marks the command with that seq.
func AtSeq(seq uint64) Mark { return func(p journal.Position) bool { return p.Seq >= seq } }

// AtTime marks the first command at or after t.
func AtTime(t protocol.Time) Mark { return func(p journal.Position) bool { return p.Time >= t } }

// AfterEntry marks whatever follows the entry at a Raft index.
func AfterEntry(index uint64) Mark { return func(p journal.Position) bool { return p.Index > index } }

// Locate returns the confirmed entry that holds the marked command, with its
// record, without applying anything. It returns false if history ends first.
func Locate(src Source, mark Mark) (e journal.Entry, found bool, err error) {
	d, err := src.Describe()
	if err != nil {
		return e, false, err
	}
	if base := d.Extent.Base; base.Index > 0 && mark(base) {
		return e, false, d.errPruned()
	}
	first, err := searchFrom(src, d, mark)
	if err != nil {
		return e, false, err
	}
	for _, run := range d.Extent.Runs() {
		if hole, ok := d.holeEndingAt(run.First - 1); ok && mark(hole.End) {
			return e, false, d.errHole(hole)
		}
		for e, err := range src.Entries(journal.Span{First: max(run.First, first), Last: run.Last}) {
			if err != nil || (e.Record != nil && mark(e.Position())) {
				return e, err == nil, err
			}
		}
	}
	return e, false, nil
}

// searchFrom returns an index that is not after the marked entry, and near it.
func searchFrom(src Source, d Description, mark Mark) (uint64, error) {
	if j, ok := src.(interface {
		Search(func(journal.Position) bool) (journal.Position, bool, error)
	}); ok {
		at, found, err := j.Search(mark)
		if !found {
			return d.Extent.Confirmed + 1, err
		}
		return at.Index, err
	}
	for _, s := range slices.Backward(d.Snapshots) {
		if s.Problem == "" && !mark(s.Position) {
			return s.Index + 1, nil
		}
	}
	return 0, nil
}

// Tail counts what follows confirmed history. Those commands may or may not
// have been committed and acknowledged: only the other nodes can tell.
func Tail(src Source) (entries, commands int, err error) {
	d, err := src.Describe()
	if err != nil {
		return 0, 0, err
	}
	for e, err := range src.Entries(journal.Span{First: d.Extent.Confirmed + 1, Last: d.Extent.Last}) {
		if err != nil {
			return 0, 0, err
		}
		if e.Type != raft.LogCommand {
			continue
		}
		decoded, err := logentry.Decode(e.Data)
		if err != nil {
			return 0, 0, fmt.Errorf("%s: entry %d: %w", d.Name, e.Index, err)
		}
		entries, commands = entries+1, commands+len(decoded.Commands)
	}
	return entries, commands, nil
}

// runFrom returns the run of history that can be replayed from the state at index.
func (d *Description) runFrom(index uint64) (journal.Span, bool) {
	for _, run := range d.Extent.Runs() {
		if run.First <= index+1 && index <= run.Last {
			return run, true
		}
	}
	return journal.Span{}, false
}

func (d *Description) holeEndingAt(index uint64) (journal.Hole, bool) {
	for _, hole := range d.Extent.Holes {
		if hole.End.Index == index {
			return hole, true
		}
	}
	return journal.Hole{}, false
}

func (d *Description) errPruned() error {
	return fmt.Errorf("%s begins after seq %d (%s), and what came before is %w; look in an older backup",
		d.Name, d.Extent.Base.Seq, d.Extent.Base.Time, journal.ErrNotHeld)
}

func (d *Description) errHole(hole journal.Hole) error {
	return fmt.Errorf("%s skipped the commands up to seq %d by installing a snapshot, and until it has fetched them they are %w; use another node or a backup",
		d.Name, hole.End.Seq, journal.ErrNotHeld)
}
