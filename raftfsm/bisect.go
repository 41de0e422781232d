package raftfsm

import (
	"cmp"
	"context"
	"sort"

	"strikebook/journal"
	"strikebook/state"
)

// entryPrints is a node's record of one command entry.
type entryPrints struct {
	Index, Seq uint64
	Hash       state.Hash
	Prints     []uint32
}

// prints returns the record of the first command entry at or after index.
func (n *Node) prints(_ context.Context, index uint64) (entryPrints, error) {
	at, found, err := n.journal.Search(func(p journal.Position) bool { return p.Index >= index })
	if found {
		for e, err := range n.journal.Entries(journal.Span{First: at.Index, Last: at.Index}) {
			if err == nil && e.Record != nil {
				return entryPrints{e.Index, e.Record.Seq, e.Record.Hash, e.Record.Prints}, nil
			}
		}
	}
	return entryPrints{}, cmp.Or(err, journal.ErrNotHeld)
}

// firstDifference bisects the two nodes' records for the seq at which they part.
func (n *Node) firstDifference(other member, by uint64) (seq uint64, ok bool) {
	ctx, cancel := context.WithTimeout(n.ctx, n.cfg.patience())
	defer cancel()
	end, found, _ := n.journal.Search(func(p journal.Position) bool { return p.Seq >= by })
	if !found {
		return 0, false
	}
	var own, theirs entryPrints
	complete := true
	sort.Search(int(end.Index)+1, func(index int) bool {
		a, errOwn := n.prints(ctx, uint64(index))
		b, errTheirs := callPrints.ask(ctx, n.cfg.Peers, n.peer(other), a.Index)
		if errOwn != nil || errTheirs != nil || a.Index != b.Index {
			complete = false
			return false
		}
		if a.Hash != b.Hash {
			own, theirs, complete = a, b, true
		}
		return a.Hash != b.Hash
	})
	same := 0
	for same < min(len(own.Prints), len(theirs.Prints)) && own.Prints[same] == theirs.Prints[same] {
		same++
	}
	return own.Seq - uint64(len(own.Prints)-same) + 1, complete && same < max(len(own.Prints), len(theirs.Prints))
}
