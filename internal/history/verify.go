package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"

	"github.com/hashicorp/raft"
	"golang.org/x/sync/errgroup"

	"strikebook/internal/frame"
	"strikebook/internal/logentry"
	"strikebook/journal"
	"strikebook/state"
)

// VerifyOptions says how much to verify.
type VerifyOptions struct {
	// Unconfirmed also applies the unconfirmed tail.
	Unconfirmed bool
	// Through, unless zero, is the Raft index at which to stop.
	Through uint64
	// Progress, unless nil, is told the seq after each entry.
	Progress func(seq uint64)
}

// Report says what Verify checked. After an error it says how far that came.
type Report struct {
	// End is where the replay ended.
	End      journal.Position
	FirstSeq uint64
	Commands uint64
	// Records, Witnesses and Snapshots count those that agreed with the replay.
	Records, Witnesses, Snapshots int
	// Overruled counts wrong witnesses that later ones overruled. They are the
	// trace of a leader that diverged and was stopped.
	Overruled int
	// Gaps are the commands that the source skipped and has yet to fetch.
	Gaps []Gap
}

// Gap is a run of seqs that includes both ends.
type Gap struct {
	First uint64 `json:"first"`
	Last  uint64 `json:"last"`
}

// Verify applies all of a source's history again. It checks every record,
// every leader's witness and every snapshot, and names the first seq or file
// that is wrong.
func Verify(ctx context.Context, src Source, opts VerifyOptions) (Report, error) {
	d, err := src.Describe()
	if err != nil {
		return Report{}, err
	}
	opts.Through = cmp.Or(opts.Through, math.MaxUint64)
	v := &verifier{src: src, desc: d, opts: opts, waiting: d.Snapshots, report: Report{FirstSeq: d.Extent.Base.Seq + 1, End: d.Extent.Base}}
	// One snapshot is compared while the replay goes on to the next.
	v.beside, ctx = errgroup.WithContext(ctx)
	v.beside.SetLimit(1)

	err = v.verify(ctx)
	if failure := v.beside.Wait(); failure != nil {
		err = failure // it is the earlier in history, and may have ended the replay
	}
	v.report.Snapshots = v.agreed
	v.report.Witnesses, v.report.Overruled = v.witnesses.agreed, v.witnesses.overruled
	return v.report, err
}

type verifier struct {
	src       Source
	desc      Description
	opts      VerifyOptions
	report    Report
	witnesses witnesses

	waiting []Snapshot // those not yet reached
	beside  *errgroup.Group
	agreed  int // snapshots; written only by beside
}

func (v *verifier) verify(ctx context.Context) error {
	for _, run := range v.desc.Extent.Runs() {
		if run.First-1 > v.opts.Through {
			break
		}
		if err := v.verifyRun(ctx, run); err != nil {
			return err
		}
	}
	v.reach(v.opts.Through, nil)
	if wrong := v.witnesses.wrong; wrong != nil {
		wrong.Source = v.desc.Name
		return wrong
	}
	return nil
}

func (v *verifier) verifyRun(ctx context.Context, run journal.Span) error {
	w, err := v.begin(run)
	if err != nil {
		return err
	}
	defer w.Close()
	m := w.Machine()
	v.report.End = PositionOf(m, w.index, w.checked.Term)
	v.witnesses.restart(v.report.End)
	v.reach(w.index, m)

	if v.opts.Unconfirmed && run.Last == v.desc.Extent.Confirmed {
		run.Last = v.desc.Extent.Last
	}
	for w.index < min(run.Last, v.opts.Through) && ctx.Err() == nil {
		e, err := w.Step(nil)
		if err != nil {
			return err
		} else if e == nil {
			return fmt.Errorf("%s: %w", v.desc.Name, frame.Damaged("it ends at entry %d, not %d", w.index, run.Last))
		}
		if err := v.count(e, w); err != nil {
			return err
		}
		v.reach(e.Index, m)
	}
	return ctx.Err()
}

// begin returns a walker at the start of a run.
func (v *verifier) begin(run journal.Span) (*Walker, error) {
	start := v.desc.Extent.Base
	if hole, ok := v.desc.holeEndingAt(run.First - 1); ok {
		start = hole.End
		if after := v.report.End.Seq; start.Seq > after {
			v.report.Gaps = append(v.report.Gaps, Gap{First: after + 1, Last: start.Seq})
		}
	}
	opts := Options{Unconfirmed: v.opts.Unconfirmed}
	if start.Index == 0 {
		return newWalker(v.src, v.desc, state.New(), start, opts), nil
	}
	s := Snapshot{Position: start, Name: fmt.Sprintf("%s: the snapshot at entry %d, where history begins", v.desc.Name, start.Index)}
	m, err := Load(v.src, s)
	if err != nil {
		return nil, fmt.Errorf("%w; use another node or a backup", err)
	}
	return newWalker(v.src, v.desc, m, start, opts), nil
}

func (v *verifier) count(e *journal.Entry, w *Walker) error {
	if e.Type != raft.LogCommand {
		return nil
	}
	now := w.checked
	if e.Record != nil {
		v.report.Records++
	} else {
		now = PositionOf(w.machine, e.Index, e.Term)
	}
	v.report.Commands += now.Seq - v.report.End.Seq
	v.report.End = now
	if v.opts.Progress != nil {
		v.opts.Progress(now.Seq)
	}
	header, err := logentry.DecodeHeader(e.Data)
	v.witnesses.hear(header.Witness, now)
	return err
}

// reach checks the snapshots up to index, which is where m stands. Any before
// that lie outside history, and can be checked only in themselves.
func (v *verifier) reach(index uint64, m *state.Machine) {
	for len(v.waiting) > 0 && v.waiting[0].Index <= index {
		s := v.waiting[0]
		v.waiting = v.waiting[1:]
		var replayed *state.Image
		if m != nil && s.Index == index {
			replayed = m.Capture()
		}
		v.beside.Go(func() error { return v.compare(s, replayed) })
	}
}

// advise adds the remedy for a snapshot that cannot be read.
func (v *verifier) advise(err error) error {
	switch {
	case err == nil || errors.Is(err, frame.ErrFormat):
		return err
	case v.desc.Kind == KindBackup:
		return fmt.Errorf("%w; put it back from another copy of the backup, or restore, which does without it", err)
	}
	return fmt.Errorf("%w; delete it, and an older snapshot will serve", err)
}

// loadAndSkim only checksums a snapshot's kept replies, which are most of its
// bytes and no part of its digest.
func loadAndSkim(r io.Reader) (*state.Machine, error) {
	m, err := state.LoadForReplay(r)
	if err == nil {
		_, err = io.Copy(io.Discard, r)
	}
	return m, err
}

func (v *verifier) compare(s Snapshot, replayed *state.Image) error {
	if s.Problem != "" {
		return v.advise(fmt.Errorf("%s: %s", s.Name, s.Problem))
	}
	m, err := loadWith(loadAndSkim, v.src, s)
	if errors.Is(err, fs.ErrNotExist) && v.desc.Kind != KindBackup {
		return nil // a running node dropped it
	}
	if err != nil || replayed == nil {
		return v.advise(err)
	}
	if s.Seq != replayed.Seq || s.Hash != replayed.Hash || s.Epoch != replayed.Epoch {
		return &Mismatch{Source: v.desc.Name, Seq: replayed.Seq, Index: s.Index, What: s.Name, Recorded: s.Hash, Replayed: replayed.Hash}
	}
	if m.Capture().Digest() != replayed.Digest() {
		return fmt.Errorf("%s: %w", s.Name, frame.Damaged("it has the right chain hash at seq %d, but not the state that a replay makes", s.Seq))
	}
	v.agreed++
	return nil
}
