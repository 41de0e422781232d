package incident

import (
	"context"
	"errors"

	"strikebook/internal/explain"
	"strikebook/internal/history"
	"strikebook/internal/incident/story"
	"strikebook/protocol"
	"strikebook/state"
)

// Auction tells the story of one auction.
func (p *Past) Auction(ctx context.Context, number int64) (*story.Auction, error) {
	first, err := p.seqBeforeAuction(ctx, number)
	if err != nil {
		return nil, err
	}
	w, err := p.walkTo(ctx, first, p.endOfStretch(first), goOn)
	if err != nil {
		return nil, err
	}
	defer w.close()
	x := w.Machine().Exchange()
	a := story.NewAuction(number, x)
	if !a.Seen() && x.AuctionCount() >= number {
		return nil, notFound("auction %d had ended by seq %d, where the history of %s begins; look in an older backup", number, first-1, p.desc.Name)
	}
	// Notes cost time, so they are taken only once the auction may be next. A
	// command starts one auction at most.
	if x.AuctionCount() < number-1 {
		err = w.through(ctx, noEnd, func(*state.Applied) bool { return x.AuctionCount() < number-1 })
	}
	if err == nil {
		err = w.narrate(ctx, a.Take)
	}
	if err != nil {
		return nil, err
	}
	if !a.Seen() {
		return nil, notFound("there is no auction %d: %s %s, by when %d had started", number, p.desc.Name, p.holds(), x.AuctionCount())
	}
	check, err := p.check(w)
	a.Finish(check)
	return a, err
}

// seqBeforeAuction returns the seq after the last snapshot that is from before
// an auction started. Snapshots count the auctions so far, and incidents are
// mostly recent, so it searches back from the newest in growing strides.
func (p *Past) seqBeforeAuction(ctx context.Context, number int64) (uint64, error) {
	starts := p.starts()
	before, after := 0, len(starts) // the answer is from before up to after, excluded
	for stride := 1; after-before > 1; stride *= 2 {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		i := max(after-stride, (before+after)/2)
		// A damaged snapshot is passed over like one that is too late.
		if m, err := history.LoadForReplay(p.src, starts[i]); err == nil && m.Exchange().AuctionCount() < number {
			before = i
		} else {
			after = i
		}
	}
	return starts[before].Seq + 1, nil
}

// narrate gives take each command with the engine's notes, until it returns false.
func (w *walk) narrate(ctx context.Context, take func(*story.Step) bool) error {
	step := &story.Step{Exchange: w.Machine().Exchange()}
	step.Exchange.Observe(func(n explain.Note) { step.Notes = append(step.Notes, n) })
	defer step.Exchange.Observe(nil)
	return w.through(ctx, noEnd, func(a *state.Applied) bool {
		step.Applied = a
		more := take(step)
		step.Notes = step.Notes[:0]
		return more
	})
}

// check compares the replay so far with what was recorded.
func (p *Past) check(w *walk) (story.Check, error) {
	if err := w.FinishEntry(); err != nil {
		return story.Check{}, err
	}
	m := w.Machine()
	c := story.Check{Verdict: protocol.HashUnknown, Seq: m.Seq(), Replayed: m.Hash(), Cluster: p.desc.Cluster}
	if wrong := w.Mismatch(); wrong != nil {
		c.Verdict, c.Seq, c.Replayed, c.Recorded = protocol.HashDiffers, wrong.Seq, wrong.Replayed, wrong.Recorded
	} else if checked := w.Checked(); checked.Seq == m.Seq() {
		c.Verdict, c.Recorded = protocol.HashAgrees, checked.Hash
	}
	return c, nil
}

// AuctionWindow returns the commands from an auction's start to the last that its story tells of.
func (p *Past) AuctionWindow(ctx context.Context, number int64) (Window, error) {
	a, err := p.Auction(ctx, number)
	if err != nil {
		return Window{}, err
	}
	if a.Start == nil {
		return Window{}, errors.New("the auction started before this history begins")
	}
	w := Window{From: history.Point{Seq: protocol.Some(a.Start.Seq)}}
	if a.End != nil {
		w.To.Seq = protocol.Some(max(a.End.Seq, a.Moments[len(a.Moments)-1].Seq))
	}
	return w, nil
}
