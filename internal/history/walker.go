package history

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/hashicorp/raft"

	"strikebook/internal/frame"
	"strikebook/journal"
	"strikebook/state"
)

// Options says how to walk.
type Options struct {
	// Unconfirmed goes on through the unconfirmed tail, which has no records.
	Unconfirmed bool
	// PastMismatch goes on when a result differs from its record. The first
	// difference is then kept for Walker.Mismatch.
	PastMismatch bool
	// KeepReplies is for a machine that a node will serve from. It is slower.
	KeepReplies bool
}

// Walker applies history to a machine, one command after another.
type Walker struct {
	src     Source
	desc    Description
	opts    Options
	machine *state.Machine

	index    uint64 // of the last entry begun
	reading  *readAhead
	open     *openEntry // the entry that was stopped in, if any
	checked  journal.Position
	mismatch *Mismatch
}

// Walk returns a walker that stands at the nearest snapshot before the marked
// command, or for a nil mark at the start of what the source holds. It passes
// over damaged snapshots. The caller must close it.
func Walk(src Source, before Mark, opts Options) (*Walker, error) {
	d, err := src.Describe()
	if err != nil {
		return nil, err
	}
	if before == nil {
		before = AfterEntry(d.Extent.Runs()[0].First - 1)
	}
	load := LoadForReplay
	if opts.KeepReplies {
		load = Load
	}
	var unusable error
	for _, s := range slices.Backward(d.Snapshots) {
		if _, ok := d.runFrom(s.Index); !ok || s.Problem != "" || before(s.Position) {
			continue
		}
		m, err := load(src, s)
		if err == nil {
			return newWalker(src, d, m, s.Position, opts), nil
		}
		if !errors.Is(err, frame.ErrDamaged) && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		unusable = err
	}
	if _, ok := d.runFrom(0); ok {
		return newWalker(src, d, state.New(), journal.Position{}, opts), nil
	}
	return nil, d.errNoStart(before, unusable)
}

// errNoStart says why there is no state to begin from.
func (d *Description) errNoStart(before Mark, unusable error) error {
	start := d.Extent.Runs()[0].First - 1
	if hole, ok := d.holeEndingAt(start); ok && before(hole.End) {
		return d.errHole(hole)
	}
	if base := d.Extent.Base; base.Index > 0 && before(base) {
		return d.errPruned()
	}
	if unusable == nil {
		unusable = frame.Damaged("the snapshot at entry %d is missing or unreadable", start)
	}
	return fmt.Errorf("%s has no snapshot to replay from: %w; use another node or a backup", d.Name, unusable)
}

func newWalker(src Source, d Description, m *state.Machine, at journal.Position, opts Options) *Walker {
	if !opts.KeepReplies {
		m.ForgetReplies()
	}
	return &Walker{src: src, desc: d, opts: opts, machine: m, index: at.Index, checked: at}
}

// Machine returns the machine, which is the caller's to read and observe.
func (w *Walker) Machine() *state.Machine { return w.machine }

// Checked returns the last position at which the machine was found to be what
// was recorded: the end of an entry, or the snapshot that the walk began from.
func (w *Walker) Checked() journal.Position { return w.checked }

// Mismatch returns the first difference that Options.PastMismatch let pass, or nil.
func (w *Walker) Mismatch() *Mismatch { return w.mismatch }

// Run applies commands until each returns false, or history ends. It calls
// each, which may be nil, after every command that takes a seq. A later Run
// goes on from the next command, through whatever a live source has gained.
// After an error other than ctx's, the walker is of no further use.
func (w *Walker) Run(ctx context.Context, each func(*state.Applied) bool) error {
	stopped := false
	visit := each
	if each != nil {
		visit = func(a *state.Applied) bool {
			stopped = !each(a)
			return !stopped
		}
	}
	for !stopped {
		if err := ctx.Err(); err != nil {
			return err
		}
		if e, err := w.Step(visit); err != nil || e == nil {
			return err
		}
	}
	return nil
}

// RunThrough applies whole entries, up to and including the one at index.
func (w *Walker) RunThrough(ctx context.Context, index uint64) error {
	for w.index < index {
		if err := ctx.Err(); err != nil {
			return err
		}
		if e, err := w.Step(nil); err != nil {
			return err
		} else if e == nil {
			return fmt.Errorf("%s: entry %d is %w", w.desc.Name, index, journal.ErrNotHeld)
		}
	}
	return w.FinishEntry()
}

// FinishEntry applies the rest of the entry that the walker was stopped in, so
// that Checked covers the command that it stopped at.
func (w *Walker) FinishEntry() error {
	if w.open == nil {
		return nil
	}
	return w.apply(nil)
}

// Step applies the next entry, or the rest of the one that was stopped in, and
// returns it. At the end of history it returns nil.
func (w *Walker) Step(each func(*state.Applied) bool) (*journal.Entry, error) {
	if w.open != nil {
		e := w.open.Entry
		return e, w.apply(each)
	}
	e, err := w.next()
	if e == nil {
		return nil, err
	}
	return e, w.take(e, each)
}

// take begins the entry that follows the last one.
func (w *Walker) take(e *journal.Entry, each func(*state.Applied) bool) error {
	w.index = e.Index
	if e.Type != raft.LogCommand {
		return nil
	}
	if e.Record == nil && e.Index <= w.desc.Extent.Confirmed {
		return fmt.Errorf("%s: %w", w.desc.Name, frame.Damaged("entry %d, after seq %d, has no record", e.Index, w.machine.Seq()))
	}
	w.open = &openEntry{Entry: e}
	return w.apply(each)
}

func (w *Walker) next() (*journal.Entry, error) {
	if w.reading == nil {
		span, err := w.ahead()
		if err != nil || span.First > span.Last {
			return nil, err
		}
		w.reading = startReading(w.src.Entries(span))
	}
	e, err := w.reading.next()
	if e == nil {
		w.Close()
		if err == nil {
			err = w.errAtHole()
		}
	}
	return e, err
}

// ahead returns what there is to read from where the walker stands.
func (w *Walker) ahead() (span journal.Span, err error) {
	if w.desc.Kind == KindNode {
		if w.desc, err = w.src.Describe(); err != nil {
			return span, err
		}
	}
	x := w.desc.Extent
	run, ok := w.desc.runFrom(min(w.index, x.Confirmed))
	if !ok {
		return span, w.desc.errPruned()
	}
	if w.opts.Unconfirmed && run.Last == x.Confirmed {
		run.Last = x.Last
	}
	return journal.Span{First: w.index + 1, Last: run.Last}, w.errAtHole()
}

func (w *Walker) errAtHole() error {
	for _, hole := range w.desc.Extent.Holes {
		if hole.First == w.index+1 {
			return w.desc.errHole(hole)
		}
	}
	return nil
}

// Close stops reading ahead. The machine stays usable.
func (w *Walker) Close() {
	if w.reading != nil {
		w.reading.close()
		w.reading = nil
	}
}
