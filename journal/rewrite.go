package journal

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/cockroachdb/pebble/v2"
)

// Fill writes entries, with their records, into a hole. Nothing reads them
// until CloseHole.
func (j *Journal) Fill(entries []Entry) error {
	j.changing.Lock()
	defer j.changing.Unlock()
	holes := j.Extent().Holes
	return j.write(pebble.NoSync, func(b *pebble.Batch) error {
		for i := range entries {
			e := &entries[i]
			if !slices.ContainsFunc(holes, func(h Hole) bool { return h.First <= e.Index && e.Index <= h.End.Index }) {
				return fmt.Errorf("journal: entry %d is not in a hole", e.Index)
			}
			if err := putEntry(b, e); err != nil {
				return err
			}
		}
		return nil
	})
}

// CloseHole makes history of the filled entries that follow after, up to the
// index last. The caller has verified them.
func (j *Journal) CloseHole(after Position, last uint64) error {
	return j.change(func(layout, *pebble.Batch) (func(*layout), error) {
		return func(l *layout) { l.fill(after, last) }, nil
	})
}

// Prune deletes history up to and including a snapshot's position.
func (j *Journal) Prune(through Position) error {
	err := j.change(func(l layout, b *pebble.Batch) (func(*layout), error) {
		if through.Index > l.Confirmed || through.Index < l.Base.Index {
			return nil, fmt.Errorf("cannot prune to entry %d: it is %w", through.Index, ErrNotHeld)
		}
		return func(l *layout) {
			l.fill(Position{}, through.Index)
			l.Base, l.Floor = through, max(l.Floor, through.Index)
		}, deleteSpan(b, Span{l.Base.Index + 1, through.Index})
	})
	if err == nil {
		go j.reclaim(Span{1, through.Index})
	}
	return err
}

// reclaim gives back the space of deleted entries. Nothing is written among old
// keys again, so Pebble would have no other cause to compact them.
func (j *Journal) reclaim(s Span) {
	keys := bounds(s)
	err := j.use(func() error {
		return unpanicked(func() error { return j.db.Compact(j.life, keys.LowerBound, keys.UpperBound, false) })
	})
	if err != nil && j.life.Err() == nil {
		j.logger.Warn("cannot give back the space of pruned history", "error", err)
	}
}

// Branch ends this cluster's log before the first of entries, and appends them
// as history. Raft's log is left empty, and its term and vote forgotten, so
// the directory awaits Bootstrap. It is one atomic write, for a restore or a
// recovery, with no node running.
func (j *Journal) Branch(entries []Entry) error {
	first, last := entries[0].Index, entries[len(entries)-1].Index
	return j.change(func(l layout, b *pebble.Batch) (func(*layout), error) {
		if first <= l.start().Index || first > l.Last+1 {
			return nil, fmt.Errorf("cannot branch at entry %d: it is %w", first, ErrNotHeld)
		}
		err := errors.Join(
			deleteSpan(b, Span{first, math.MaxUint64}),
			b.DeleteRange(stableKey(nil), stableKey([]byte{0xff}), nil))
		for i := range entries {
			err = errors.Join(err, putEntry(b, &entries[i]))
		}
		return func(l *layout) { l.Floor, l.Confirmed, l.Last = last, last, last }, err
	})
}
