package incident

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"strikebook/internal/history"
	"strikebook/journal"
)

// entries reads the history held between two Raft indexes, passing over holes.
func (p *Past) entries(ctx context.Context, first, last uint64) iter.Seq2[journal.Entry, error] {
	return history.Until(ctx, func(yield func(journal.Entry, error) bool) {
		for _, run := range p.desc.Extent.Runs() {
			if run.Last == p.desc.Extent.Confirmed {
				run.Last = p.desc.Extent.Last
			}
			for e, err := range p.src.Entries(journal.Span{First: max(first, run.First), Last: min(last, run.Last)}) {
				if !yield(e, err) {
					return
				}
			}
		}
	})
}

// snapshotBefore returns the last of the starting points that is before seq.
func (p *Past) snapshotBefore(seq uint64) history.Snapshot {
	starts := p.starts()
	after, _ := slices.BinarySearchFunc(starts, seq, func(s history.Snapshot, seq uint64) int { return cmp.Compare(s.Seq, seq) })
	return starts[max(after-1, 0)]
}

// starts returns the points that a replay can begin from, oldest first: the
// start of the history held, and each snapshot after that.
func (p *Past) starts() []history.Snapshot {
	starts := []history.Snapshot{{Position: p.desc.Extent.Base, Name: p.desc.Name}}
	for _, s := range p.desc.Snapshots {
		if s.Problem == "" && s.Index > p.desc.Extent.Base.Index && s.Index <= p.desc.Extent.Confirmed {
			starts = append(starts, s)
		}
	}
	return starts
}

// endOfStretch returns the seq of the first snapshot that holds a command, which
// is as far as a search that begins there is likely to go.
func (p *Past) endOfStretch(seq uint64) uint64 {
	for _, s := range p.starts() {
		if s.Seq >= seq {
			return s.Seq
		}
	}
	return noEnd
}
