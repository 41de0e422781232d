package history

import (
	"context"
	"errors"
	"fmt"
	"io"

	"strikebook/journal"
	"strikebook/snapshots"
	"strikebook/state"
)

// Backfill fills the node's holes from a peer, as far as the peer can. Entries
// become history only once a replay of them ends in the very state that the
// installed snapshot held. It returns nil when no hole is left.
func (l *Live) Backfill(ctx context.Context, peer Source) error {
	d, err := peer.Describe()
	if err != nil {
		return err
	}
	for _, hole := range l.journal.Extent().Holes {
		err = errors.Join(err, l.fillHole(ctx, peer, d, hole))
	}
	return err
}

func (l *Live) fillHole(ctx context.Context, peer Source, d Description, hole journal.Hole) error {
	if run, ok := d.runFrom(hole.End.Index); ok && run.First <= hole.First {
		m, err := l.machineAt(ctx, hole.First-1)
		if err != nil {
			return err
		}
		return l.fetch(ctx, peer, d, m, PositionOf(m, hole.First-1, 0), hole)
	}

	// A node with nothing before its hole begins where the pruned peer does.
	base := d.Extent.Base
	if hole.First != l.journal.Extent().Base.Index+1 || base.Index < hole.First {
		return fmt.Errorf("%s: entries %d to %d are %w", d.Name, hole.First, hole.End.Index, journal.ErrNotHeld)
	}
	if base.Index >= hole.End.Index {
		return l.journal.Prune(hole.End)
	}
	m, err := Load(peer, Snapshot{Position: base, Name: d.Name + ": its first snapshot"})
	if err != nil {
		return err
	}
	if err := l.fetch(ctx, peer, d, m, base, hole); err != nil {
		return err
	}
	return l.journal.Prune(base)
}

// machineAt replays the node's own history through the entry at index.
func (l *Live) machineAt(ctx context.Context, index uint64) (*state.Machine, error) {
	if index == 0 {
		return state.New(), nil
	}
	w, err := Walk(l, AfterEntry(index), Options{})
	if err != nil {
		return nil, err
	}
	defer w.Close()
	return w.Machine(), w.RunThrough(ctx, index)
}

// fetch fills a hole from just after start, where m stands.
func (l *Live) fetch(ctx context.Context, peer Source, d Description, m *state.Machine, start journal.Position, hole journal.Hole) error {
	w := newWalker(peer, d, m, start, Options{})
	entries := peer.Entries(journal.Span{First: start.Index + 1, Last: hole.End.Index})
	for batch, err := range Batches(Until(ctx, entries), batchBytes) {
		for i := 0; i < len(batch) && err == nil; i++ {
			err = w.take(&batch[i], nil)
		}
		if err == nil {
			err = l.journal.Fill(batch)
		}
		if err != nil {
			return err
		}
	}
	if end := PositionOf(m, hole.End.Index, hole.End.Term); end != hole.End {
		return &Mismatch{Source: d.Name, Seq: end.Seq, Index: end.Index, What: "the installed snapshot", Recorded: hole.End.Hash, Replayed: end.Hash}
	}
	if start.Index >= hole.First {
		if err := CopySnapshot(l.snapshots, peer, start); err != nil {
			return err
		}
	}
	if err := l.journal.CloseHole(start, hole.End.Index); err != nil {
		return err
	}
	for _, s := range d.Snapshots {
		if start.Index < s.Index && s.Index < hole.End.Index {
			// These only shorten replays, and the peer may have dropped them.
			_ = CopySnapshot(l.snapshots, peer, s.Position)
		}
	}
	return nil
}

// CopySnapshot copies one of a source's snapshots into a store.
func CopySnapshot(store *snapshots.Store, src Source, at journal.Position) error {
	file, err := src.Snapshot(at.Index)
	if err != nil {
		return err
	}
	defer file.Close()
	return store.Add(at, func(w io.Writer) error {
		_, err := io.Copy(w, file)
		return err
	})
}
