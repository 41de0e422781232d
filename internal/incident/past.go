package incident

import (
	"context"
	"errors"
	"fmt"
	"io"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/journal"
	"strikebook/state"
)

// Past is one source of history, as it was when it was opened, ready for questions.
type Past struct {
	// Unconfirmed includes the unconfirmed tail in every answer.
	Unconfirmed bool
	// Progress is where long work shows how far it has come, or nil.
	Progress io.Writer

	src   history.Source
	desc  history.Description
	local bool // desc.Name is a path
}

// Open opens a node's data directory, a backup or an extract, and never changes it.
func Open(path string) (*Past, error) {
	src, err := history.Open(nil, path)
	if errors.Is(err, history.ErrNotHistory) {
		return nil, cli.Usage(err)
	} else if err != nil {
		return nil, err
	}
	p, err := Over(src)
	if err != nil {
		return nil, errors.Join(err, src.Close())
	}
	p.local = true
	return p, nil
}

// Over asks its questions of a source that is already open.
func Over(src history.Source) (*Past, error) {
	desc, err := src.Describe()
	return &Past{src: src, desc: desc}, err
}

// Close closes the source.
func (p *Past) Close() error { return p.src.Close() }

// ErrNotFound marks a question about something that the history does not hold.
var ErrNotFound = errors.New("not found")

type notFoundError struct{ error }

func (notFoundError) Is(target error) bool { return target == ErrNotFound }

func notFound(format string, args ...any) error { return notFoundError{fmt.Errorf(format, args...)} }

// Tail is what follows confirmed history in a node's journal. The node wrote
// it, and stopped before it learnt whether a majority had.
type Tail struct {
	Entries  int  `json:"entries"`
	Commands int  `json:"commands"`
	Included bool `json:"included"`
}

// Tail counts the unconfirmed tail.
func (p *Past) Tail() (Tail, error) {
	entries, commands, err := history.Tail(p.src)
	return Tail{Entries: entries, Commands: commands, Included: p.Unconfirmed}, err
}

func (t Tail) String() string {
	switch {
	case t.Commands == 0:
		return "none"
	case t.Included:
		return cli.Plural(t.Commands, "command") + " at the end, included, though the cluster may never have committed that far"
	}
	return cli.Plural(t.Commands, "command") + " at the end, left out; --unconfirmed includes the tail"
}

func (p *Past) firstSeq() uint64 { return p.desc.Extent.Base.Seq + 1 }

// holds says what the source holds, to follow its name in a sentence.
func (p *Past) holds() string {
	if p.desc.Head.Seq < p.firstSeq() {
		return "holds no confirmed command"
	}
	return fmt.Sprintf("holds seq %d to %d", p.firstSeq(), p.desc.Head.Seq)
}

func firstSeqOf(r *journal.Record) uint64 { return r.Seq - uint64(len(r.Prints)) + 1 }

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

// each shows visit the commands from first to last, until it returns false.
func (p *Past) each(ctx context.Context, first, last uint64, visit func(*state.Applied) bool) error {
	w, err := p.walkTo(ctx, first, last, fail)
	if err != nil {
		return err
	}
	defer w.close()
	return w.through(ctx, last, visit)
}
