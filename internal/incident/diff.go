package incident

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"strikebook/internal/history"
	"strikebook/journal"
)

// Comparison is how two histories stand to each other. One that only ends
// sooner than the other does not differ from it.
type Comparison struct {
	Same bool `json:"same"`
	// First and Last are the seqs that both hold.
	First uint64 `json:"first_seq"`
	Last  uint64 `json:"last_seq"`

	// Seq is the first that differs, and What says how.
	Seq  uint64     `json:"seq,omitempty"`
	What Difference `json:"what,omitempty"`

	A Side `json:"a"`
	B Side `json:"b"`
}

// Side is one of two histories.
type Side struct {
	Source  string       `json:"source"`
	Kind    history.Kind `json:"kind"`
	Cluster string       `json:"cluster"`
	Epoch   uint64       `json:"epoch"`
	First   uint64       `json:"first_seq"`
	End     uint64       `json:"end_seq"`
	// Outcome is what it has at the seq that differs.
	*Outcome
}

// Diff finds the first seq at which two histories differ. It reads what both
// recorded side by side, and applies commands only to show a difference.
func Diff(ctx context.Context, a, b *Past) (Comparison, error) {
	c := Comparison{
		First: max(a.firstSeq(), b.firstSeq()), Last: min(a.desc.Head.Seq, b.desc.Head.Seq),
		A: a.side(), B: b.side(),
	}
	errApart := fmt.Errorf("they have no command in common: %s %s, and %s %s", a.desc.Name, a.holds(), b.desc.Name, b.holds())
	if c.First > c.Last {
		return c, errApart
	}
	m := a.meter("comparing", c.First, c.Last)
	defer m.done()
	left, right := a.cursor(ctx, c.First), b.cursor(ctx, c.First)
	defer left.stop()
	defer right.stop()

	compared := false
	for seq := c.First; left.reach(seq) && right.reach(seq); {
		if first := max(firstSeqOf(left.Record), firstSeqOf(right.Record)); first > seq {
			seq = first // one of them has a hole here
			continue
		}
		last := min(left.Record.Seq, right.Record.Seq)
		if suspect, hashesDiffer := compareEntries(&left.Entry, &right.Entry, seq, last); suspect {
			m.done()
			if err := c.examine(ctx, a, b, seq, last, hashesDiffer); err != nil || c.Seq != 0 {
				return c, err
			}
		}
		m.reach(last)
		seq, compared = last+1, true
	}
	if err := cmp.Or(left.err, right.err); err != nil {
		return c, err
	} else if !compared {
		return c, errApart
	}
	c.Same = true
	return c, nil
}

func (p *Past) side() Side {
	return Side{Source: p.desc.Name, Kind: p.desc.Kind, Cluster: p.desc.Cluster, Epoch: p.desc.Head.Epoch, First: p.firstSeq(), End: p.desc.Head.Seq}
}

// compareEntries looks at the seqs from first to last, which both entries hold.
// Nodes of one cluster have the very same entries, so there a command that was
// altered under its old record is suspect too.
func compareEntries(a, b *journal.Entry, first, last uint64) (suspect, hashesDiffer bool) {
	prints := func(r *journal.Record) []uint32 { return r.Prints[first-firstSeqOf(r) : last-firstSeqOf(r)+1] }
	endTogether := a.Record.Seq == b.Record.Seq
	hashesDiffer = endTogether && a.Record.Hash != b.Record.Hash
	twins := endTogether && a.Index == b.Index && a.Term == b.Term
	return hashesDiffer || !slices.Equal(prints(a.Record), prints(b.Record)) || twins && !bytes.Equal(a.Data, b.Data), hashesDiffer
}

// cursor moves forward through the confirmed entries that hold commands.
type cursor struct {
	journal.Entry
	next func() (journal.Entry, error, bool)
	stop func()
	err  error
}

func (p *Past) cursor(ctx context.Context, seq uint64) *cursor {
	c := new(cursor)
	c.next, c.stop = iter.Pull2(p.entries(ctx, p.snapshotBefore(seq).Index+1, p.desc.Extent.Confirmed))
	return c
}

// reach moves to the first entry that ends at or after seq.
func (c *cursor) reach(seq uint64) bool {
	for c.Record == nil || len(c.Record.Prints) == 0 || c.Record.Seq < seq {
		var more bool
		if c.Entry, c.err, more = c.next(); !more || c.err != nil {
			return false
		}
	}
	if uint64(len(c.Record.Prints)) > c.Record.Seq {
		c.err = errors.New("a record has more commands than its seq allows; replay verify names it")
	}
	return c.err == nil
}
