package history_test

import (
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/history"
	"strikebook/internal/history/historytest"
	"strikebook/internal/logentry"
	"strikebook/internal/testaid"
	"strikebook/journal"
)

// caughtUp returns a node that applied so many entries, then installed the
// peer's snapshot at seq 200.
func caughtUp(t *testing.T, peer history.Source, entries int) *historytest.Node {
	n := historytest.New(t, vfs.NewMem(), "data")
	n.Trade(entries, 10)
	at := describe(t, peer).Snapshots[1].Position
	testaid.Check(t, history.CopySnapshot(n.Snapshots, peer, at))
	testaid.Check(t, n.Journal.StartFrom(at))
	return n
}

func TestAHoleIsReportedUntilAPeerFillsIt(t *testing.T) {
	peer, _ := traded(t)
	n := caughtUp(t, peer, 3)
	report, err := verify(t, n)
	if err != nil || !slices.Equal(report.Gaps, []history.Gap{{First: 31, Last: 200}}) {
		t.Errorf("%+v: %v", report, err)
	}
	refused(t, walk(t, n, history.AtSeq(50), history.Options{}).Run(t.Context(), nil), "skipped the commands up to seq 200")
	_, _, err = history.Locate(n, history.AtSeq(50))
	refused(t, err, "skipped the commands up to seq 200")

	testaid.Check(t, n.Backfill(t.Context(), across(t, peer)))
	if report, err = verify(t, n); err != nil || report.Commands != 200 || report.Snapshots != 2 || report.Gaps != nil {
		t.Errorf("%+v: %v", report, err)
	}
}

func TestBackfillTakesNothingThatDoesNotLeadToTheSnapshot(t *testing.T) {
	peer, _ := traded(t)
	n := caughtUp(t, peer, 3)
	selfConsistent := historytest.New(t, vfs.NewMem(), "data")
	selfConsistent.Trade(3, 10)
	selfConsistent.Trade(30, 7)
	for _, liar := range []history.Source{altered{peer, 15, editing(func(e *logentry.Entry) { e.Commands[0].Sender = "x" })}, selfConsistent} {
		err := n.Backfill(t.Context(), across(t, liar))
		if _, ok := errors.AsType[*history.Mismatch](err); !ok || len(n.Journal.Extent().Holes) != 1 {
			t.Errorf("%v, leaving %+v", err, n.Journal.Extent())
		}
	}
	testaid.Check(t, n.Backfill(t.Context(), across(t, peer)))
}

func TestANodeWithNoCommandsOfItsOwnBeginsWhereItsPrunedPeerDoes(t *testing.T) {
	for index, firstSeq := range map[uint64]uint64{11: 101, 21: 201} {
		peer, _ := traded(t)
		empty, older := caughtUp(t, peer, 0), caughtUp(t, peer, 3)
		testaid.Check(t, peer.Snapshots.Prune(index))
		testaid.Check(t, empty.Backfill(t.Context(), across(t, peer)))
		if report, err := verify(t, empty); err != nil || report.FirstSeq != firstSeq || report.End.Seq != 200 || report.Gaps != nil {
			t.Errorf("%+v: %v", report, err)
		}
		// Its own history is not dropped on a peer's word.
		if err := older.Backfill(t.Context(), across(t, peer)); !errors.Is(err, journal.ErrNotHeld) || older.Journal.Extent().Base.Index != 0 {
			t.Error(err)
		}
	}
}

func TestANodeServesOnlyConfirmedHistoryAndOnlyToItsCluster(t *testing.T) {
	n, _ := traded(t)
	n.Store(n.Next(1))
	for _, err := range across(t, n).Entries(journal.Span{First: 31, Last: 32}) {
		if !errors.Is(err, journal.ErrNotHeld) {
			t.Errorf("the tail: %v", err)
		}
	}
	testaid.Check(t, n.Journal.SetIdentity(journal.Identity{Cluster: "other"}))
	_, err := across(t, n).Describe()
	refused(t, err, "belongs to cluster other")
	n.Stop()
	refused(t, history.Serve(t.Context(), n, []byte("%"), io.Discard), "ask for part=")
}

func TestANodePrunesOnlyWhatTheBackupHolds(t *testing.T) {
	n, _ := traded(t)
	d := describe(t, n)
	e, _, _ := history.Locate(n, history.AtSeq(190))
	good := history.Window{Cluster: d.Cluster, Head: e.Position(), Last: e.Index}
	forked, foreign, late, ahead := good, good, good, good
	forked.Head.Hash[0]++
	foreign.Cluster = "other"
	late.Base = d.Snapshots[0].Position
	ahead.Head.Index = 99
	for want, backup := range map[string]history.Window{
		"different histories": forked, "cluster other": foreign, "begins at seq 101": late, "it lags": ahead,
	} {
		_, err := n.Prune(history.PruneRequest{Backup: backup, ThroughSeq: 300})
		refused(t, err, want)
	}
	for _, step := range []struct{ through, firstSeq uint64 }{{99, 1}, {300, 101}, {300, 101}} {
		if done, err := n.Prune(history.PruneRequest{Backup: good, ThroughSeq: step.through}); err != nil || done.FirstSeq != step.firstSeq {
			t.Errorf("through %d: %+v, %v", step.through, done, err)
		}
	}
}
