package history_test

import (
	"errors"
	"io"
	"testing"

	"github.com/google/go-cmp/cmp"

	"strikebook/internal/history"
	"strikebook/internal/history/historytest"
	"strikebook/internal/logentry"
	"strikebook/internal/testaid"
	"strikebook/journal"
	"strikebook/snapshots"
)

func TestVerifyChecksEveryRecordWitnessAndSnapshot(t *testing.T) {
	n, _ := traded(t)
	report, err := verify(t, n)
	want := history.Report{End: history.PositionOf(n.Machine, 31, 1), FirstSeq: 1, Commands: 300, Records: 30, Witnesses: 29, Snapshots: 2}
	if diff := cmp.Diff(want, report); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestAnAlterationWithAMendedChecksumFailsAtItsSeq(t *testing.T) {
	n, _ := traded(t)
	for name, c := range map[string]struct {
		change func(*journal.Entry)
		seq    uint64
	}{
		"a command":            {editing(func(e *logentry.Entry) { e.Commands[6].Sender = "x" }), 137},
		"a command dropped":    {editing(func(e *logentry.Entry) { e.Commands = e.Commands[:9] }), 140},
		"a command added":      {editing(func(e *logentry.Entry) { e.Commands = append(e.Commands, e.Commands[0]) }), 141},
		"the time":             {editing(func(e *logentry.Entry) { e.At++ }), 131},
		"the recorded hash":    {func(e *journal.Entry) { e.Record.Hash[0]++ }, 131},
		"a recorded print":     {func(e *journal.Entry) { e.Record.Prints[1]++ }, 132},
		"an entry made Raft's": {func(e *journal.Entry) { e.Type = 1 }, 131},
	} {
		_, err := verify(t, altered{n, 15, c.change})
		if m, ok := errors.AsType[*history.Mismatch](err); !ok || m.Seq != c.seq {
			t.Errorf("%s, at seq %d: %v", name, c.seq, err)
		}
	}
	_, err := verify(t, altered{n, 15, func(e *journal.Entry) { e.Record = nil }})
	refused(t, err, "entry 15, after seq 130, has no record")
	_, err = verify(t, altered{n, 15, func(e *journal.Entry) { e.Data[70]++ }})
	refused(t, err, "entry 15, after seq 130", "checksum")
}

func TestAHistoryThatOnlyItsOwnNodeVouchesForFailsOnTheLeadersWitness(t *testing.T) {
	leader, _ := traded(t)
	diverged := historytest.New(t, nil, t.TempDir())
	for e, err := range leader.Entries(journal.Span{First: 2, Last: 31}) {
		testaid.Check(t, err)
		decoded, _ := logentry.Decode(e.Data)
		if e.Index == 15 {
			decoded.Commands[0].Sender = "x"
		}
		diverged.Commit(decoded)
	}
	_, err := verify(t, diverged)
	refused(t, err, "at seq 140", "the leader's witness in entry 16")
}

func TestAWrongWitnessIsOverruledByALaterOne(t *testing.T) {
	n, _ := traded(t)
	report, err := verify(t, altered{n, 15, editing(func(e *logentry.Entry) { e.Witness.Hash[0]++ })})
	if err != nil || report.Overruled != 1 {
		t.Errorf("%+v: %v", report, err)
	}
}

func TestASoundSnapshotOfAnotherStateFailsByName(t *testing.T) {
	n, _ := traded(t)
	other := historytest.New(t, nil, t.TempDir())
	other.Trade(1, 100)
	at := history.PositionOf(other.Machine, 11, 1)
	testaid.Check(t, n.Snapshots.Add(at, func(w io.Writer) error {
		return snapshots.Encode(w, snapshots.Header{Position: at}, other.Machine.Capture())
	}))
	_, err := verify(t, n)
	refused(t, err, n.Snapshots.Path(11), "at seq 100")
}

// BenchmarkVerify reads, decodes, matches and hashes a journal on disk.
func BenchmarkVerify(b *testing.B) {
	dir := b.TempDir()
	n := historytest.New(b, nil, dir)
	n.Trade(1000, 256)
	n.Stop()
	for b.Loop() {
		src, err := history.Open(nil, dir)
		testaid.Check(b, err)
		_, err = history.Verify(b.Context(), src, history.VerifyOptions{})
		testaid.Check(b, errors.Join(err, src.Close()))
	}
	b.ReportMetric(float64(b.N)*float64(n.Machine.Seq())/b.Elapsed().Seconds(), "commands/s")
}
