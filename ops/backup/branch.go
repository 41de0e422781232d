package backup

import (
	"context"
	"fmt"
	"io"

	"github.com/hashicorp/raft"

	"strikebook/internal/history"
	"strikebook/internal/logentry"
	"strikebook/journal"
	"strikebook/protocol"
	"strikebook/snapshots"
	"strikebook/state"
)

// Epoch says where a restore or a recovery has left a data directory.
type Epoch struct {
	Dir   string        `json:"dir"`
	Epoch uint64        `json:"epoch"`
	Seq   uint64        `json:"seq"`
	Time  protocol.Time `json:"time"`
	Hash  string        `json:"hash"`
	// Origin is the same for directories that can found a cluster together.
	Origin string `json:"origin"`
}

// branch makes the last entries of an old cluster's history, and the entry
// that begins a new epoch. It uses no clock and no randomness, so directories
// made from the same history at the same point are the same.
type branch struct {
	cluster string // the old one
	epoch   uint64 // the new one
	machine *state.Machine
	index   uint64 // of the last entry made
	term    uint64
	entries []journal.Entry

	open   logentry.Entry // being made
	prints []uint32
}

// branchAfter returns a branch that follows the entry at index in src.
func branchAfter(ctx context.Context, src history.Source, cluster string, index, epoch uint64) (*branch, error) {
	w, err := history.Walk(src, history.AfterEntry(index), history.Options{KeepReplies: true})
	if err != nil {
		return nil, err
	}
	defer w.Close()
	if err := w.RunThrough(ctx, index); err != nil {
		return nil, err
	}
	b := &branch{cluster: cluster, epoch: epoch, machine: w.Machine(), index: index, term: w.Checked().Term}
	// The entry at index may be one of Raft's own, of a later term. Where it is
	// not held, the walk began from a snapshot at that very index.
	for e, err := range src.Entries(journal.Span{First: index, Last: index}) {
		if err == nil {
			b.term = e.Term
		}
	}
	return b, nil
}

// keep adds one of Raft's own entries.
func (b *branch) keep(e journal.Entry) {
	b.index, b.term = b.index+1, e.Term
	e.Index = b.index
	b.entries = append(b.entries, e)
}

// begin starts a command entry with the header of e.
func (b *branch) begin(e logentry.Entry, term uint64) error {
	e.Commands = nil
	b.open, b.prints, b.term = e, nil, term
	_, err := history.Apply(b.machine, e.Append(nil))
	return err
}

// apply applies c at the open entry's time, and says whether it took a seq.
func (b *branch) apply(c protocol.Command) (bool, error) {
	alone := logentry.Entry{At: b.open.At, Commands: []protocol.Command{c}}
	record, err := history.Apply(b.machine, alone.Append(nil))
	if err != nil {
		return false, err
	}
	b.open.Commands, b.prints = append(b.open.Commands, c), append(b.prints, record.Prints...)
	return len(record.Prints) > 0, nil
}

// end adds the open entry.
func (b *branch) end() {
	m := b.machine
	b.keep(journal.Entry{
		Term: b.term, Type: raft.LogCommand, Data: b.open.Append(nil),
		Record: &journal.Record{Epoch: m.Epoch(), Seq: m.Seq(), Time: m.Time(), Hash: m.Hash(), Prints: b.prints},
	})
}

// seal adds the entry that the new cluster's log will follow.
func (b *branch) seal(dir string) (Epoch, error) {
	m := b.machine
	if err := b.begin(logentry.Entry{At: m.Time(), Epoch: b.epoch}, b.term+1); err != nil {
		return Epoch{}, err
	}
	b.end()
	origin := fmt.Sprintf("%s/epoch-%d/entry-%d.%d/seq-%d/%.16s", b.cluster, b.epoch, b.index, b.term, m.Seq(), m.Hash())
	return Epoch{Dir: dir, Epoch: b.epoch, Seq: m.Seq(), Time: m.Time(), Hash: m.Hash().String(), Origin: origin}, nil
}

// write puts the sealed branch into a directory that is marked unfinished, and
// then takes the mark off.
func (b *branch) write(j *journal.Journal, store *snapshots.Store, begun Epoch) error {
	if err := store.DropFrom(b.entries[0].Index); err != nil {
		return err
	}
	if err := j.Branch(b.entries); err != nil {
		return err
	}
	at := history.PositionOf(b.machine, b.index, b.term)
	err := store.Add(at, func(w io.Writer) error {
		return snapshots.Encode(w, snapshots.Header{Position: at}, b.machine.Capture())
	})
	if err != nil {
		return err
	}
	return j.SetIdentity(journal.Identity{Node: j.Identity().Node, Epoch: begun.Epoch, Origin: begun.Origin})
}
