package incident

import (
	"context"
	"math"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/protocol"
	"strikebook/state"
)

// Window is the commands from one point to another, both included. An end
// that is left out is that of the history held.
type Window struct{ From, To history.Point }

// noEnd is a last seq that no history reaches.
const noEnd = math.MaxInt64

// seqs returns a window's first and last seq. It may hold no command, but one
// that lies outside the history is refused: an empty answer from a stale backup
// would read as "nothing happened".
func (p *Past) seqs(ctx context.Context, w Window) (first, last uint64, err error) {
	if w.From.Seq.Value > w.To.Seq.Or(noEnd) || w.From.Time.Value > w.To.Time.Or(noEnd) {
		return 0, 0, cli.Usagef("--from (%s) is after --to (%s)", w.From, w.To)
	}
	if first, err = p.firstFrom(ctx, w.From); err != nil {
		return 0, 0, err
	}
	if last, err = p.lastThrough(ctx, w.To); err != nil {
		return 0, 0, err
	}
	afterEnd := w.From != history.Point{} && first > p.desc.Head.Seq && !p.Unconfirmed
	if afterEnd || w.To != (history.Point{}) && last < p.firstSeq() {
		return 0, 0, p.errEmptyWindow()
	}
	return first, last, nil
}

func (p *Past) errEmptyWindow() error {
	until := cli.When(p.desc.Head.Seq >= p.firstSeq(), ", the last at "+p.desc.Head.Time.String())
	return notFound("there is no command in that window: %s %s%s", p.desc.Name, p.holds(), until)
}

// firstFrom returns the seq of the first command at or after a point.
func (p *Past) firstFrom(ctx context.Context, at history.Point) (uint64, error) {
	if !at.Time.Set {
		return max(at.Seq.Or(p.firstSeq()), 1), nil
	}
	e, found, err := history.Locate(p.src, history.AtTime(at.Time.Value))
	switch {
	case err != nil:
		return 0, err
	case found:
		return firstSeqOf(e.Record), nil
	}
	seq := p.desc.Head.Seq + 1
	if !p.Unconfirmed {
		return seq, nil
	}
	w, err := p.walkTo(ctx, seq, noEnd, fail) // the tail has no records to search
	if err != nil {
		return 0, err
	}
	defer w.close()
	err = w.through(ctx, noEnd, func(a *state.Applied) bool {
		if a.At < at.Time.Value {
			seq++
		}
		return a.At < at.Time.Value
	})
	return seq, err
}

// lastThrough returns the seq of the last command at or before a point.
func (p *Past) lastThrough(ctx context.Context, at history.Point) (uint64, error) {
	if !at.Time.Set {
		return at.Seq.Or(noEnd), nil
	}
	next, err := p.firstFrom(ctx, history.Point{Time: protocol.Some(at.Time.Value + 1)})
	return next - 1, err
}
