package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/hashicorp/raft"

	"strikebook/internal/durable"
	"strikebook/internal/history"
	"strikebook/internal/testaid"
	"strikebook/journal"
	"strikebook/ops/backup"
)

// task is work on a disk that may be cut off at any write.
type task struct {
	before *vfs.MemFS
	// do tells acknowledge each seq that it has promised to keep.
	do func(disk vfs.FS, acknowledge func(seq uint64)) error
	// after checks a disk on which do was cut off, and that the work can then be finished.
	after func(disk vfs.FS, acknowledged uint64) error
}

var tasks = map[string]func(*testing.T, *truth) task{
	"a first start":           firstStart,
	"appends and snapshots":   appending,
	"a prune":                 pruning,
	"an install and backfill": installing,
	"a first backup":          func(_ *testing.T, tr *truth) task { return backingUp(tr, vfs.NewCrashableMem()) },
	"a later backup": func(t *testing.T, tr *truth) task {
		disk := vfs.NewCrashableMem()
		tr.backUpTo(t, disk, 5)
		return backingUp(tr, disk)
	},
	"a restore":  restoring,
	"a recovery": recovering,
}

// resumes checks that a node starts with all that it acknowledged, and can go on to the end.
func (tr *truth) resumes(disk vfs.FS, acknowledged uint64, firstSeqs ...uint64) error {
	return tr.run(disk, func(n *node) error {
		if _, err := tr.check(n, acknowledged); err != nil {
			return err
		}
		if err := cmp.Or(n.Backfill(context.Background(), tr), n.follow(lastIndex, unheard)); err != nil {
			return err
		}
		report, err := tr.check(n, lastSeq)
		if err == nil && (!slices.Contains(firstSeqs, report.FirstSeq) || report.Commands != lastSeq-report.FirstSeq+1) {
			err = fmt.Errorf("history is not whole: %+v", report)
		}
		return err
	})
}

func firstStart(_ *testing.T, tr *truth) task {
	return task{
		before: vfs.NewCrashableMem(),
		do: func(disk vfs.FS, acknowledge func(uint64)) error {
			return tr.run(disk, func(n *node) error { return n.follow(2, acknowledge) })
		},
		after: func(disk vfs.FS, acknowledged uint64) error { return tr.resumes(disk, acknowledged, 1) },
	}
}

func appending(t *testing.T, tr *truth) task {
	return task{
		before: tr.upTo(t, 5),
		do: func(disk vfs.FS, acknowledge func(uint64)) error {
			return tr.run(disk, func(n *node) error { return n.follow(11, acknowledge) })
		},
		after: func(disk vfs.FS, acknowledged uint64) error {
			if _, err := tr.checkPath(disk, dataDir, max(acknowledged, 40)); err != nil {
				return fmt.Errorf("read from outside: %w", err)
			}
			return tr.resumes(disk, max(acknowledged, 40), 1)
		},
	}
}

func pruning(t *testing.T, tr *truth) task {
	return task{
		before: tr.upTo(t, 8),
		do: func(disk vfs.FS, _ func(uint64)) error {
			return tr.run(disk, func(n *node) error { return n.store.Prune(7) })
		},
		after: func(disk vfs.FS, _ uint64) error { return tr.resumes(disk, 70, 1, 61) },
	}
}

func installing(t *testing.T, tr *truth) task {
	return task{
		before: tr.upTo(t, 3),
		do: func(disk vfs.FS, acknowledge func(uint64)) error {
			return tr.run(disk, func(n *node) error {
				at := tr.snapshotAt(10)
				if err := history.CopySnapshot(n.store, tr, at); err != nil {
					return err
				}
				if err := n.journal.StartFrom(at); err != nil {
					return err
				}
				acknowledge(at.Seq)
				return n.Backfill(context.Background(), tr)
			})
		},
		after: func(disk vfs.FS, acknowledged uint64) error { return tr.resumes(disk, max(acknowledged, 20), 1) },
	}
}

func backingUp(tr *truth, before *vfs.MemFS) task {
	held, _ := tr.checkPath(before, backupDir, 0)
	return task{
		before: before,
		do: func(disk vfs.FS, acknowledge func(uint64)) error {
			err := backUp(disk, tr)
			if err == nil {
				acknowledge(lastSeq)
			}
			return err
		},
		after: func(disk vfs.FS, acknowledged uint64) error {
			acknowledged = max(acknowledged, held.End.Seq)
			if acknowledged > 0 || durable.Exists(disk, disk.PathJoin(backupDir, history.ManifestName)) {
				if _, err := tr.checkPath(disk, backupDir, acknowledged); err != nil {
					return err
				}
			}
			if err := backUp(disk, tr); err != nil {
				return err
			}
			_, err := tr.checkPath(disk, backupDir, lastSeq)
			return err
		},
	}
}

// inNewEpoch checks that a directory is a finished restore or recovery.
func (tr *truth) inNewEpoch(disk vfs.FS, seq uint64) error {
	report, err := tr.checkPath(disk, dataDir, seq)
	if err != nil {
		return err
	}
	id, err := journal.ReadIdentity(disk, dataDir)
	if err == nil && (report.Commands != seq || report.End.Epoch < 2 || id.Epoch != report.End.Epoch || id.Cluster != "") {
		err = fmt.Errorf("%+v holds %+v", id, report)
	}
	return err
}

// unfinished says whether a node would refuse the directory, and name the verb to run again.
func unfinished(disk vfs.FS, verb string) bool {
	err := journal.Config{FS: disk, Dir: dataDir}.Check()
	return err != nil && strings.Contains(err.Error(), "`core "+verb+"` did not finish")
}

func restoring(t *testing.T, tr *truth) task {
	disk := vfs.NewCrashableMem()
	testaid.Check(t, backUp(disk, tr))
	return task{
		before: disk,
		do: func(disk vfs.FS, acknowledge func(uint64)) error {
			err := restore(disk, "85")
			if err == nil {
				acknowledge(85)
			}
			return err
		},
		after: func(disk vfs.FS, acknowledged uint64) error {
			if names, _ := durable.Contents(disk, dataDir); acknowledged == 0 && (len(names) == 0 || unfinished(disk, "restore")) {
				if err := restore(disk, "85"); err != nil {
					return err
				}
			}
			return tr.inNewEpoch(disk, 85)
		},
	}
}

func recovering(t *testing.T, tr *truth) task {
	disk := tr.upTo(t, 8)
	testaid.Check(t, tr.run(disk, func(n *node) error {
		for e, err := range tr.Entries(journal.Span{First: 9, Last: 9}) {
			return errors.Join(err, n.journal.StoreLog(&raft.Log{Index: e.Index, Term: e.Term, Data: e.Data}))
		}
		return nil
	}))
	rebuild := func(disk vfs.FS) error {
		_, err := backup.Recover(context.Background(), backup.RecoverConfig{FS: disk, Data: dataDir})
		return err
	}
	return task{
		before: disk,
		do: func(disk vfs.FS, acknowledge func(uint64)) error {
			err := rebuild(disk)
			if err == nil {
				acknowledge(80)
			}
			return err
		},
		after: func(disk vfs.FS, acknowledged uint64) error {
			report, err := tr.checkPath(disk, dataDir, 80)
			if untouched := err == nil && report.End.Epoch == 1; acknowledged == 0 && (untouched || unfinished(disk, "recover")) {
				if err := rebuild(disk); err != nil {
					return err
				}
			}
			return tr.inNewEpoch(disk, 80)
		},
	}
}
