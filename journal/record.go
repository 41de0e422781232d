package journal

import (
	"fmt"
	"slices"

	"github.com/cockroachdb/pebble/v2"
	"github.com/hashicorp/raft"
)

// Record notes the result of applying the command entry at index, which makes
// it history. It does not wait for a sync. An entry that is applied again after
// a restart must give what it gave before.
func (j *Journal) Record(index uint64, r Record) error {
	if index <= j.view().Confirmed {
		return j.compare(index, r)
	}
	err := j.write(pebble.NoSync, func(b *pebble.Batch) error { return b.Set(recordKey(index), r.appendTo(nil), nil) })
	if err != nil {
		return err
	}
	j.unsynced.Store(true)
	j.mu.Lock()
	defer j.mu.Unlock()
	j.layout.Confirmed = max(j.layout.Confirmed, index)
	return nil
}

func (j *Journal) compare(index uint64, now Record) error {
	var before Record
	found, err := j.get(recordKey(index), before.UnmarshalBinary)
	if err != nil || !found || (before.Seq == now.Seq && before.Hash == now.Hash) {
		return err
	}
	same := 0
	for same < min(len(before.Prints), len(now.Prints)) && before.Prints[same] == now.Prints[same] {
		same++
	}
	seq := min(before.Seq-uint64(len(before.Prints)-same)+1, before.Seq)
	return fmt.Errorf("the state has diverged at seq %d: entry %d of %s gives another result than when it was first applied; run `replay verify %s`",
		seq, index, j.storePath(), j.dir)
}

// Settle must come before a snapshot at (index, term) is stored. It makes the
// records up to there durable, so that no crash can leave a hole beneath a
// snapshot that this node took itself.
func (j *Journal) Settle(index, term uint64) error {
	applied, err := j.applied(index, term)
	if err != nil || !applied {
		return err
	}
	return j.change(func(layout, *pebble.Batch) (func(*layout), error) {
		return func(l *layout) { l.Confirmed = max(l.Confirmed, index) }, nil
	})
}

// applied says whether every command up to a committed (index, term) is
// history. Raft's own entries have no records, and may follow the last that has.
func (j *Journal) applied(index, term uint64) (bool, error) {
	l := j.view()
	if index <= l.Confirmed || index > l.Last {
		return index <= l.Confirmed, nil
	}
	for e, err := range j.Entries(Span{l.Confirmed + 1, index}) {
		if err != nil || (e.Type == raft.LogCommand && e.Record == nil) || (e.Index == index && e.Term != term) {
			return false, err
		}
	}
	return true, nil
}

// StartFrom tells the journal that the state was loaded from a snapshot, at a
// start or from the leader. With no snapshot, the position is zero.
//
// If the snapshot is older than Raft's log, because a newer one was damaged,
// the log grows back over history to meet it. If it is beyond history, the
// entries in between may be stale: they are dropped, and become a hole.
func (j *Journal) StartFrom(at Position) error {
	applied, err := j.applied(at.Index, at.Term)
	if err != nil {
		return err
	}
	if l := j.view(); l.Floor <= at.Index && at.Index <= l.Confirmed {
		return nil
	}
	return j.change(func(l layout, b *pebble.Batch) (func(*layout), error) {
		if !applied {
			return func(l *layout) { l.addHole(at) }, deleteSpan(b, Span{l.Confirmed + 1, at.Index})
		}
		if start := l.start(); at.Index < start.Index {
			return nil, fmt.Errorf("%s has no sound snapshot at or after seq %d, where its unbroken history begins; %s",
				j.fs.PathJoin(j.dir, "snapshots"), start.Seq, remedy)
		}
		return func(l *layout) { l.Floor, l.Confirmed = min(l.Floor, at.Index), max(l.Confirmed, at.Index) }, nil
	})
}

// StartsFrom says whether a run of history begins just after index, and so
// cannot be replayed without the snapshot there.
func (j *Journal) StartsFrom(index uint64) bool {
	return slices.ContainsFunc(j.Extent().Runs(), func(run Span) bool { return run.First == index+1 })
}
