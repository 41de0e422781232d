package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/hashicorp/raft"

	"strikebook/internal/archive"
	"strikebook/internal/history"
	"strikebook/internal/history/historytest"
	"strikebook/internal/testaid"
	"strikebook/journal"
	"strikebook/ops/backup"
	"strikebook/snapshots"
	"strikebook/state"
)

const (
	dataDir   = "/data"
	backupDir = "/backup"

	// The true history has ten commands an entry. Seq 10n is in entry n+1.
	lastIndex = 13
	lastSeq   = 120
)

var snapshotIndexes = []uint64{4, 7, 10}

// truth is the history that every test tries to keep.
type truth struct {
	*historytest.Node
	hashes map[uint64]state.Hash // by seq
}

func newTruth(t *testing.T) *truth {
	tr := &truth{Node: historytest.New(t, vfs.NewMem(), dataDir), hashes: map[uint64]state.Hash{0: state.New().Hash()}}
	for index := uint64(2); index <= lastIndex; index++ {
		if tr.Trade(1, 10); slices.Contains(snapshotIndexes, index) {
			tr.TakeSnapshot()
		}
	}
	w, err := history.Walk(tr, nil, history.Options{})
	testaid.Check(t, err)
	testaid.Check(t, w.Run(t.Context(), func(a *state.Applied) bool {
		tr.hashes[a.Reply.Seq] = w.Machine().Hash()
		return true
	}))
	return tr
}

func (tr *truth) snapshotAt(index uint64) journal.Position {
	for _, info := range tr.Snapshots.Infos() {
		if info.Index == index {
			return info.Position
		}
	}
	return journal.Position{}
}

// silent marks a wrong history that came with no error.
type silent struct{ error }

// check verifies src, which must be true and reach at least seq.
func (tr *truth) check(src history.Source, seq uint64) (history.Report, error) {
	report, err := history.Verify(context.Background(), src, history.VerifyOptions{Unconfirmed: true})
	if end := report.End; err == nil && (end.Seq < seq || (end.Seq > 0 && end.Hash != tr.hashes[end.Seq])) {
		err = silent{fmt.Errorf("history ends at seq %d with hash %.16s, and should reach seq %d", end.Seq, end.Hash, seq)}
	}
	return report, err
}

// checkPath is check from outside, as replay reads.
func (tr *truth) checkPath(disk vfs.FS, path string, seq uint64) (history.Report, error) {
	src, err := history.Open(disk, path)
	if err != nil {
		return history.Report{}, err
	}
	defer src.Close()
	return tr.check(src, seq)
}

// node uses its stores in the order that a real one does, and returns errors.
type node struct {
	*history.Live
	truth   *truth
	journal *journal.Journal
	store   *snapshots.Store
}

// run starts a node, has it work, and stops it.
func (tr *truth) run(disk vfs.FS, work func(*node) error) error {
	j, err := journal.Open(journal.Config{FS: disk, Dir: dataDir, Node: "n1"})
	if err != nil {
		return err
	}
	n := &node{truth: tr, journal: j}
	if err = n.start(disk); err == nil {
		err = work(n)
	}
	return errors.Join(err, j.Close())
}

func (n *node) start(disk vfs.FS) (err error) {
	if n.store, err = snapshots.Open(snapshots.Config{FS: disk, Dir: dataDir, Journal: n.journal, Keep: 2}); err != nil {
		return err
	}
	n.Live = history.NewLive(n.journal, n.store)
	newest, err := n.store.Newest()
	if err != nil {
		return err
	}
	return cmp.Or(n.journal.StartFrom(newest.Position), n.journal.SetCluster(historytest.Cluster))
}

// follow brings the node up to index. It tells acknowledge each seq that is synced.
func (n *node) follow(index uint64, acknowledge func(seq uint64)) error {
	for e, err := range n.truth.Entries(journal.Span{First: n.journal.Extent().Confirmed + 1, Last: index}) {
		if err == nil && e.Index > n.journal.Extent().Last {
			err = n.journal.StoreLog(&raft.Log{Index: e.Index, Term: e.Term, Type: e.Type, Data: e.Data})
		}
		if err == nil && e.Record != nil {
			acknowledge(e.Record.Seq)
			err = n.journal.Record(e.Index, *e.Record)
		}
		if at := n.truth.snapshotAt(e.Index); err == nil && at.Index > 0 {
			if err = history.CopySnapshot(n.store, n.truth, at); err == nil {
				err = n.journal.DeleteRange(1, at.Index-1)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func unheard(uint64) {}

// upTo returns a synced disk with a stopped node that has followed to index.
func (tr *truth) upTo(t *testing.T, index uint64) *vfs.MemFS {
	disk := vfs.NewCrashableMem()
	testaid.Check(t, tr.run(disk, func(n *node) error { return n.follow(index, unheard) }))
	return disk
}

func backUp(disk vfs.FS, src history.Source) error {
	w, err := archive.Open(disk, backupDir)
	if err != nil {
		return err
	}
	return errors.Join(w.Update(context.Background(), src), w.Close())
}

// backUpTo backs up a node that has followed to index.
func (tr *truth) backUpTo(t *testing.T, disk vfs.FS, index uint64) {
	testaid.Check(t, tr.run(vfs.NewMem(), func(n *node) error {
		return cmp.Or(n.follow(index, unheard), backUp(disk, n))
	}))
}

func restore(disk vfs.FS, at string) error {
	_, err := backup.Restore(context.Background(), backup.RestoreConfig{FS: disk, From: backupDir, Data: dataDir, At: at})
	return err
}
