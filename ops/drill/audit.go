package drill

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"time"

	"strikebook/internal/history"
	"strikebook/internal/load"
	"strikebook/internal/local"
	"strikebook/protocol"
	"strikebook/state"
)

// audit stops the cluster, and holds each node's journal against the ledger.
func (s *stage) audit(ctx context.Context, l ledger) error {
	// A halt ends the load's auctions, so that the journal stands still.
	c := s.cluster.Client()
	defer c.Close()
	if _, err := load.Apply(ctx, c, &protocol.Halt{Class: drillClass}); err != nil {
		return err
	}
	statuses, err := s.cluster.Agree(ctx)
	if err != nil && !errors.Is(err, local.ErrDisagree) {
		return err
	}
	r, nodes := s.result, s.cluster.Running()
	if len(nodes) != local.Size {
		return fmt.Errorf("%d nodes are running at the end", len(nodes))
	}
	r.HashesAgree, r.Epoch, r.Seq, r.Hash = err == nil, statuses[0].Epoch, statuses[0].Seq, statuses[0].Hash
	if err := s.cluster.Stop(); err != nil {
		return err
	}
	r.Acknowledged, r.Recovery = l.count(), load.Millis(l.longestSilence(s.struck))
	r.ClientErrors = l.failures
	for _, node := range nodes {
		findings := newFindings(l)
		hash, err := replay(ctx, node.Dir, l.from, r.Seq, findings.see)
		if err != nil {
			return fmt.Errorf("replaying the journal of %s: %w", node.ID, err)
		}
		r.HashesAgree = r.HashesAgree && hash == r.Hash
		r.take(findings, s.struck)
	}
	if s.alsoAudit != nil {
		return s.alsoAudit(nodes[0].Dir)
	}
	return nil
}

// replay shows each command from one seq through another, and returns the hash at the end.
func replay(ctx context.Context, dir string, from, through uint64, see func(*state.Applied)) (string, error) {
	source, err := history.Open(nil, dir)
	if err != nil {
		return "", err
	}
	defer source.Close()
	walker, err := history.Walk(source, history.AtSeq(from), history.Options{})
	if err != nil {
		return "", err
	}
	defer walker.Close()
	err = walker.Run(ctx, func(applied *state.Applied) bool {
		see(applied)
		return applied.Reply.Seq < through
	})
	hash := walker.Machine().Hash()
	return hex.EncodeToString(hash[:]), err
}

func (l ledger) count() (n int) {
	for _, receipts := range l.receipts {
		n += len(receipts)
	}
	return n
}

// longestSilence is the longest time between two acknowledgments that ended
// after since: the outage as a client saw it.
func (l ledger) longestSilence(since time.Time) (longest time.Duration) {
	var times []time.Time
	for _, receipts := range l.receipts {
		for _, r := range receipts {
			times = append(times, r.at)
		}
	}
	slices.SortFunc(times, time.Time.Compare)
	for i := 1; i < len(times); i++ {
		if times[i].After(since) {
			longest = max(longest, times[i].Sub(times[i-1]))
		}
	}
	return longest
}

// findings compare one journal with the ledger. A command counts as kept only
// if it has the seq and the events that the client was told.
type findings struct {
	ledger
	printer
	lastN      map[string]uint64
	kept       map[string][]bool
	duplicates int
}

func newFindings(l ledger) *findings {
	f := &findings{ledger: l, lastN: map[string]uint64{}, kept: map[string][]bool{}}
	for stream, receipts := range l.receipts {
		f.kept[stream] = make([]bool, len(receipts))
	}
	return f
}

func (f *findings) see(applied *state.Applied) {
	stream, n := applied.Command.Stream, applied.Command.N
	receipts, ours := f.receipts[stream]
	if !ours {
		return
	}
	if n <= f.lastN[stream] {
		f.duplicates++
	}
	f.lastN[stream] = max(f.lastN[stream], n)
	if n > uint64(len(receipts)) {
		return // applied, but never acknowledged
	}
	told := receipts[n-1]
	sameSeq := told.seq == applied.Reply.Seq || told.seq == 0 // a very late repeat is not told its seq
	if sameSeq && (!told.print.Set || told.print.Value == f.sum(applied.Reply.Events)) {
		f.kept[stream][n-1] = true
	}
}

// lost returns the receipts for which the journal has nothing, oldest first.
func (f *findings) lost() (lost []receipt) {
	for stream, receipts := range f.receipts {
		for i, r := range receipts {
			if !f.kept[stream][i] {
				lost = append(lost, r)
			}
		}
	}
	slices.SortStableFunc(lost, func(a, b receipt) int { return a.at.Compare(b.at) })
	return lost
}
