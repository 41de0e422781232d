package backup

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/hashicorp/raft"

	"strikebook/client"
	"strikebook/internal/archive"
	"strikebook/internal/durable"
	"strikebook/internal/history"
	"strikebook/internal/history/historytest"
	"strikebook/internal/testaid"
	"strikebook/journal"
)

func refused(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Fatalf("want an error with %q, got: %v", word, err)
		}
	}
}

// site is a disk with a node in "data" that has 200 commands, ten an entry, and
// a snapshot at seq 100.
type site struct {
	*historytest.Node
	t    *testing.T
	disk vfs.FS
}

func newSite(t *testing.T) *site {
	s := &site{t: t, disk: vfs.NewMem()}
	s.Node = historytest.New(t, s.disk, "data")
	s.Trade(10, 10)
	s.TakeSnapshot()
	s.Trade(10, 10)
	return s
}

func (s *site) backUp(src history.Source) (Result, error) {
	w, err := archive.Open(s.disk, "backup")
	if err != nil {
		return Result{}, err
	}
	defer w.Close()
	err = w.Update(s.t.Context(), src)
	return resultOf(w), err
}

func (s *site) mustBackUp() Result {
	s.t.Helper()
	result, err := s.backUp(s)
	testaid.Check(s.t, err)
	return result
}

func (s *site) open(path string) history.Source {
	s.t.Helper()
	src, err := history.Open(s.disk, path)
	testaid.Check(s.t, err)
	s.t.Cleanup(func() { _ = src.Close() })
	return src
}

func (s *site) verify(path string) history.Report {
	s.t.Helper()
	report, err := history.Verify(s.t.Context(), s.open(path), history.VerifyOptions{})
	testaid.Check(s.t, err)
	return report
}

func TestABackupAddsOnlyWhatIsNewAndConfirmed(t *testing.T) {
	s := newSite(t)
	s.mustBackUp()
	s.Trade(5, 10)
	s.TakeSnapshot()
	s.Store(s.Next(3))
	for _, added := range []uint64{50, 0} {
		result, report := s.mustBackUp(), s.verify("backup")
		if result.Added != added || result.Seq != 250 || report.End.Hash != s.Machine.Hash() || report.Commands != 250 || report.Snapshots != 2 {
			t.Errorf("%+v, %+v", result, report)
		}
	}
	if names, _ := s.disk.List("backup/segments"); len(names) != 2 {
		t.Errorf("segments: %v", names)
	}
}

func TestAnotherClustersOrAForkedHistoryIsRefused(t *testing.T) {
	s := newSite(t)
	before := s.mustBackUp()
	fork := historytest.New(t, s.disk, "fork")
	fork.Trade(19, 10)
	fork.Trade(5, 9)
	_, err := s.backUp(fork)
	refused(t, err, "different histories", "new directory")

	testaid.Check(t, s.Journal.SetIdentity(journal.Identity{Cluster: "other"}))
	after, err := s.backUp(s)
	refused(t, err, "belongs to cluster other")
	if !hopeless(err) || after.Hash != before.Hash || after.Bytes != before.Bytes {
		t.Errorf("%+v became %+v", before, after)
	}
}

func TestABackupNeverSkipsWhatANodeHasPruned(t *testing.T) {
	s := newSite(t)
	s.mustBackUp()
	s.Trade(1, 10)
	testaid.Check(t, s.Snapshots.Prune(s.TakeSnapshot().Index))
	s.Trade(1, 10)
	_, err := s.backUp(s)
	refused(t, err, "pruned its history up to seq 210")

	testaid.Check(t, s.disk.RemoveAll("backup"))
	s.mustBackUp()
	if report := s.verify("backup"); report.FirstSeq != 211 || report.End.Seq != 220 {
		t.Errorf("a new backup: %+v", report)
	}
}

func TestABackupGoesOnAfterAPruneToItsVeryEnd(t *testing.T) {
	s := newSite(t)
	snapshotAtBarrier := func() {
		barrier := &raft.Log{Index: s.Journal.Extent().Last + 1, Term: 1, Type: raft.LogBarrier}
		testaid.Check(t, errors.Join(s.Journal.StoreLog(barrier), s.Journal.Settle(barrier.Index, 1)))
		s.TakeSnapshot()
	}
	snapshotAtBarrier()
	s.mustBackUp()
	snapshotAtBarrier() // at the same seq, but beyond the backup
	b, err := history.OpenBackup(s.disk, "backup")
	testaid.Check(t, err)
	if done, err := s.Prune(history.PruneRequest{Backup: b.Window(), ThroughSeq: 200}); err != nil || done.FirstSeq != 201 {
		t.Fatalf("%+v: %v", done, err)
	}
	s.Trade(1, 10)
	s.mustBackUp()
	if report := s.verify("backup"); report.Commands != 210 {
		t.Errorf("%+v", report)
	}
}

func TestADirectoryThatIsNotAWholeBackupIsRefused(t *testing.T) {
	s := newSite(t)
	_, err := archive.Open(s.disk, "data")
	refused(t, err, "data is not a backup")

	s.mustBackUp()
	w, err := archive.Open(s.disk, "backup")
	testaid.Check(t, err)
	if _, err := archive.Open(s.disk, "backup"); !errors.Is(err, durable.ErrLocked) {
		t.Errorf("a second writer: %v", err)
	}
	testaid.Check(t, errors.Join(w.Close(), s.disk.Remove(w.Held().SnapshotPath(11))))
	_, err = archive.Open(s.disk, "backup")
	refused(t, err, w.Held().SnapshotPath(11)+" is missing")
	testaid.Check(t, s.disk.Remove("backup/manifest.json"))
	_, err = archive.Open(s.disk, "backup")
	refused(t, err, "manifest.json is missing")
}

// replacing drops the node's snapshot just before, or just after, it is opened.
type replacing struct {
	*site
	early bool
}

func (r replacing) Snapshot(index uint64) (io.ReadCloser, error) {
	if r.early {
		testaid.Check(r.t, r.Snapshots.DropFrom(0))
	}
	file, err := r.site.Snapshot(index)
	testaid.Check(r.t, r.Snapshots.DropFrom(0))
	return file, err
}

func TestABackupSurvivesASnapshotThatIsReplacedWhileBeingCopied(t *testing.T) {
	for early, want := range map[bool]int{true: 0, false: 1} {
		s := newSite(t)
		_, err := s.backUp(replacing{s, early})
		testaid.Check(t, err)
		if report := s.verify("backup"); report.End.Seq != 200 || report.Snapshots != want {
			t.Errorf("%+v", report)
		}
	}
}

func TestANodeWithNoClusterYetIsWorthTryingAgain(t *testing.T) {
	node := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, `{"id":"n1","problem":"it is looking for the other founders"}`)
	}))
	defer node.Close()
	c := testaid.Must(client.New(client.Config{URLs: []string{node.URL}}))
	defer c.Close()
	w := testaid.Must(archive.Open(vfs.NewMem(), "backup"))
	defer w.Close()
	_, err := copier{backup: w, cluster: c}.round(t.Context())
	if refused(t, err, "no history to copy yet", "other founders"); hopeless(err) {
		t.Errorf("a follower would stop at: %v", err)
	}
}
