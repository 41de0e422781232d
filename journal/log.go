package journal

import (
	"fmt"

	"github.com/cockroachdb/pebble/v2"
	"github.com/hashicorp/raft"

	"strikebook/internal/pack"
)

// The journal is deliberately no raft.MonotonicLogStore. Raft would then wipe
// it after installing a snapshot, with any later entries that it acknowledged.
var _ raft.LogStore = (*Journal)(nil)

func (j *Journal) view() layout {
	j.mu.RLock()
	defer j.mu.RUnlock()
	return j.layout
}

// FirstIndex returns the first index of Raft's log, or 0 if that is empty.
func (j *Journal) FirstIndex() (uint64, error) {
	if l := j.view(); l.Last > l.Floor {
		return l.Floor + 1, nil
	}
	return 0, nil
}

// LastIndex returns the last index of Raft's log, or 0 if that is empty.
func (j *Journal) LastIndex() (uint64, error) {
	if l := j.view(); l.Last > l.Floor {
		return l.Last, nil
	}
	return 0, nil
}

// GetLog reads an entry of Raft's log.
func (j *Journal) GetLog(index uint64, log *raft.Log) error {
	j.mu.RLock()
	floor, last, cached := j.layout.Floor, j.layout.Last, j.recent.get(index)
	j.mu.RUnlock()
	switch {
	case index <= floor || index > last:
		return raft.ErrLogNotFound
	case cached != nil:
		*log = *cached
		return nil
	}
	e, found, err := j.entry(index)
	if err != nil {
		return err
	}
	if !found {
		return raft.ErrLogNotFound
	}
	*log = raft.Log{Index: index, Term: e.Term, Type: e.Type, Data: e.Data}
	return nil
}

func (j *Journal) entry(index uint64) (e Entry, found bool, err error) {
	found, err = j.get(entryKey(index), func(value []byte) (err error) {
		e, err = decodeEntry(index, value)
		return err
	})
	return e, found, err
}

// StoreLog appends one entry, and syncs.
func (j *Journal) StoreLog(log *raft.Log) error { return j.StoreLogs([]*raft.Log{log}) }

// StoreLogs appends entries, and syncs.
func (j *Journal) StoreLogs(logs []*raft.Log) error {
	if len(logs) == 0 {
		return nil
	}
	l := j.view()
	if first := logs[0].Index; first <= l.Confirmed || first > l.Last+1 {
		return fmt.Errorf("journal: entry %d does not fit a log that ends at %d and is confirmed to %d", first, l.Last, l.Confirmed)
	}
	err := j.write(pebble.Sync, func(b *pebble.Batch) error {
		for _, log := range logs {
			if err := putEntry(b, &Entry{Index: log.Index, Term: log.Term, Type: log.Type, Data: log.Data}); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, log := range logs {
		j.recent.add(log)
	}
	j.layout.Last = max(j.layout.Last, logs[len(logs)-1].Index)
	return nil
}

// DeleteRange takes the entries from first to last, both included, out of
// Raft's log. Raft calls it to compact the head, to cut a conflicting tail and
// to wipe the log. History stays; only an unconfirmed tail is really deleted.
func (j *Journal) DeleteRange(first, last uint64) error {
	return j.change(func(l layout, b *pebble.Batch) (func(*layout), error) {
		head, tail := first <= l.Floor+1, last >= l.Last && l.Last > l.Confirmed
		if !head && (!tail || first <= l.Confirmed) {
			return nil, fmt.Errorf("journal: refusing to delete entries %d to %d from a log of %d to %d that is confirmed to %d",
				first, last, l.Floor+1, l.Last, l.Confirmed)
		}
		floor, cut := l.Floor, max(first, l.Confirmed+1)
		if head {
			floor = max(floor, min(last, l.Confirmed))
		}
		if !tail {
			return func(l *layout) { l.Floor = floor }, nil
		}
		return func(l *layout) { l.Floor, l.Last = floor, min(l.Last, cut-1) }, deleteSpan(b, Span{cut, l.Last})
	})
}

// change stores a new layout, in one synced batch with whatever plan adds. The
// plan returns an edit, not a layout, because appends and records go on meanwhile.
func (j *Journal) change(plan func(layout, *pebble.Batch) (edit func(*layout), err error)) error {
	j.changing.Lock()
	defer j.changing.Unlock()
	var edit func(*layout)
	err := j.write(pebble.Sync, func(b *pebble.Batch) (err error) {
		l := j.view()
		if edit, err = plan(l, b); err != nil {
			return err
		}
		edit(&l)
		value, err := pack.Marshal(l)
		if err != nil {
			return err
		}
		return b.Set(layoutKey, value, nil)
	})
	if err != nil {
		return err
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	before := j.layout
	if edit(&j.layout); j.layout.Last < before.Last || j.layout.Floor < before.Floor {
		j.recent = cache{}
	}
	return nil
}
