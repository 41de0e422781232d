package history_test

import (
	"errors"
	"math"
	"testing"

	"strikebook/internal/durable"
	"strikebook/internal/explain"
	"strikebook/internal/history"
	"strikebook/internal/logentry"
	"strikebook/internal/testaid"
	"strikebook/journal"
	"strikebook/protocol"
	"strikebook/state"
)

// atEnd marks the end of history.
var atEnd = history.AtSeq(math.MaxUint64)

func walk(t *testing.T, src history.Source, mark history.Mark, opts history.Options) *history.Walker {
	t.Helper()
	w, err := history.Walk(src, mark, opts)
	testaid.Check(t, err)
	t.Cleanup(w.Close)
	return w
}

func TestAWalkBeginsAtTheNearestSnapshotBeforeItsCommand(t *testing.T) {
	n, _ := traded(t)
	second := describe(t, n).Snapshots[1]
	for i, c := range []struct {
		mark history.Mark
		want uint64
	}{
		{nil, 0}, {history.AtSeq(100), 0}, {history.AtSeq(101), 100}, {atEnd, 200},
		{history.AtTime(second.Time), 100}, {history.AtTime(second.Time + 1), 200},
	} {
		w := walk(t, n, c.mark, history.Options{})
		begins := w.Machine().Seq()
		if err := w.Run(t.Context(), nil); err != nil || begins != c.want || w.Checked().Hash != n.Machine.Hash() {
			t.Errorf("case %d begins at %d and ends at %d: %v", i, begins, w.Checked().Seq, err)
		}
	}
}

func TestAWalkPassesOverADamagedSnapshot(t *testing.T) {
	n, disk := traded(t)
	n.Stop()
	path := n.Snapshots.Path(21)
	data, _ := durable.ReadFile(disk, path, 1<<20)
	testaid.Check(t, durable.WriteFile(disk, path, data[:len(data)-20]))
	src, err := history.Open(disk, "data")
	testaid.Check(t, err)
	defer src.Close()
	if seq := walk(t, src, atEnd, history.Options{}).Machine().Seq(); seq != 100 {
		t.Errorf("it begins at %d", seq)
	}
	_, err = verify(t, src)
	refused(t, err, path, "cut short")
}

func TestAWalkStopsAtAnyCommandAndGoesOnWithALiveNode(t *testing.T) {
	n, _ := traded(t)
	w := walk(t, n, atEnd, history.Options{})
	for seq := uint64(201); seq <= 325; seq++ {
		if seq == 301 {
			testaid.Check(t, w.Run(t.Context(), nil))
			n.Trade(3, 10)
		}
		testaid.Check(t, w.Run(t.Context(), func(*state.Applied) bool { return false }))
		if w.Machine().Seq() != seq {
			t.Fatalf("it stopped at %d, not %d", w.Machine().Seq(), seq)
		}
	}
	if testaid.Check(t, w.FinishEntry()); w.Checked().Hash != n.Machine.Hash() {
		t.Errorf("it has checked up to %d", w.Checked().Seq)
	}
}

func TestTheUnconfirmedTailIsCountedAndLeftOutUnlessAskedFor(t *testing.T) {
	n, disk := traded(t)
	n.Store(n.Next(3))
	n.Store(n.Next(4))
	src, err := history.Open(disk, "data") // while the node has it open
	testaid.Check(t, err)
	defer src.Close()
	if entries, commands, err := history.Tail(src); entries != 2 || commands != 7 {
		t.Errorf("%d entries of %d commands: %v", entries, commands, err)
	}
	for unconfirmed, want := range map[bool]uint64{false: 300, true: 307} {
		w := walk(t, src, atEnd, history.Options{Unconfirmed: unconfirmed})
		testaid.Check(t, w.Run(t.Context(), nil))
		report, err := history.Verify(t.Context(), src, history.VerifyOptions{Unconfirmed: unconfirmed})
		if w.Machine().Seq() != want || w.Checked().Seq != 300 || err != nil || report.End.Seq != want {
			t.Errorf("walked to %d and verified to %d, want %d: %v", w.Machine().Seq(), report.End.Seq, want, err)
		}
	}
}

func TestNoCommandIsShownFromTheFirstThatDiffersUnlessAskedFor(t *testing.T) {
	n, _ := traded(t)
	src := altered{n, 25, editing(func(e *logentry.Entry) { e.Commands[3].Sender = "x" })}
	for past, want := range map[bool]uint64{false: 233, true: 300} {
		var last uint64
		w := walk(t, src, atEnd, history.Options{PastMismatch: past})
		err := w.Run(t.Context(), func(a *state.Applied) bool { last = a.Reply.Seq; return true })
		if last != want || (err == nil) != past || w.Mismatch().Seq != 234 {
			t.Errorf("it showed up to %d, and found %v: %v", last, w.Mismatch(), err)
		}
	}
}

func TestACommandThatCrashesTheMachineIsNamed(t *testing.T) {
	n, _ := traded(t)
	w := walk(t, n, nil, history.Options{})
	w.Machine().Exchange().Observe(func(explain.Note) { panic("a fault in matching") })
	last := uint64(0)
	err := w.Run(t.Context(), func(a *state.Applied) bool { last = a.Reply.Seq; return true })
	if crash, ok := errors.AsType[*history.Crash](err); !ok || crash.Seq != last+1 {
		t.Errorf("after seq %d: %v", last, err)
	}
}

func TestWhatWasPrunedIsRefusedByName(t *testing.T) {
	n, _ := traded(t)
	testaid.Check(t, n.Snapshots.Prune(11))
	_, walkErr := history.Walk(n, history.AtSeq(100), history.Options{})
	_, _, locateErr := history.Locate(n, history.AtSeq(100))
	for _, err := range []error{walkErr, locateErr} {
		if refused(t, err, "begins after seq 100"); !errors.Is(err, journal.ErrNotHeld) {
			t.Error(err)
		}
	}
	if seq := walk(t, n, nil, history.Options{}).Machine().Seq(); seq != 100 {
		t.Errorf("the start is seq %d", seq)
	}
}

func TestAPointIsASeqOrATime(t *testing.T) {
	n, _ := traded(t)
	e, _, err := history.Locate(across(t, n), history.AtSeq(135))
	testaid.Check(t, err)
	at := e.Record.Time
	for text, want := range map[string]uint64{
		" 135 ": 135, "0": 0, at.String(): 140, (at - 1).String(): 130, protocol.Time(0).String(): 0, protocol.MaxTime.String(): 300,
	} {
		var p history.Point
		testaid.Check(t, p.Set(text))
		if seq, err := p.Last(n); seq != want || err != nil {
			t.Errorf("%q is seq %d, want %d: %v", text, seq, want, err)
		}
	}
	var p history.Point
	refused(t, p.Set("-1"), "give a seq")
	refused(t, p.Set("2027-01-04T14:30:00"), "no zone")
	testaid.Check(t, p.Set("301"))
	_, err = p.Last(n)
	refused(t, err, "ends at seq 300")
}

func TestOpeningTheWrongPathSaysWhatWouldBeRight(t *testing.T) {
	_, disk := traded(t)
	for path, want := range map[string]string{
		"nowhere": "does not exist", "data/journal": "try data", "": "try data", "data/high-water": "is not a node's data directory",
	} {
		_, err := history.Open(disk, path)
		if refused(t, err, want); !errors.Is(err, history.ErrNotHistory) {
			t.Errorf("%q: %v", path, err)
		}
	}
}
