package incident

import (
	"context"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/state"
)

// meter shows progress through the seqs from first to last.
type meter struct {
	shown *cli.Progress // nil shows nothing
	first uint64
}

func (p *Past) meter(doing string, first, last uint64) meter {
	if last = min(last, p.desc.Head.Seq); p.Progress == nil || last < first {
		return meter{}
	}
	return meter{shown: cli.NewProgress(p.Progress, doing, int64(last-first+1)), first: first}
}

func (m meter) reach(seq uint64) {
	if m.shown != nil && seq >= m.first {
		m.shown.Set(int64(seq - m.first + 1))
	}
}

func (m meter) done() {
	if m.shown != nil {
		m.shown.Done()
	}
}

// walk is a walker that shows its progress.
type walk struct {
	*history.Walker
	meter meter
}

// onMismatch says what a walk does when a result is not the recorded one.
type onMismatch bool

const (
	fail onMismatch = false
	goOn onMismatch = true // the answer must then carry a Check
)

// walkTo returns a walk that stands just before the command first, or at the
// end of a history that is shorter. Its meter runs to last.
func (p *Past) walkTo(ctx context.Context, first, last uint64, policy onMismatch) (*walk, error) {
	walker, err := history.Walk(p.src, history.AtSeq(first), history.Options{Unconfirmed: p.Unconfirmed, PastMismatch: policy == goOn})
	if err != nil {
		return nil, err
	}
	w := &walk{Walker: walker, meter: p.meter("replaying", walker.Machine().Seq()+1, last)}
	if err := w.through(ctx, first-1, nil); err != nil {
		w.close()
		return nil, err
	}
	return w, nil
}

// through applies commands up to last, or until each, which may be nil, returns false.
func (w *walk) through(ctx context.Context, last uint64, each func(*state.Applied) bool) error {
	const meterEvery = 1024
	if w.Machine().Seq() >= last {
		return nil
	}
	return w.Run(ctx, func(a *state.Applied) bool {
		if a.Reply.Seq%meterEvery == 0 {
			w.meter.reach(a.Reply.Seq)
		}
		return (each == nil || each(a)) && a.Reply.Seq < last
	})
}

func (w *walk) close() {
	w.meter.done()
	w.Close()
}
