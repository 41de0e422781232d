package journal

import (
	"bytes"
	"crypto/rand"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/hashicorp/raft"

	"strikebook/internal/durable"
	"strikebook/internal/frame"
	"strikebook/internal/testaid"
)

// unwritable fails the test at any change but taking the lock.
func unwritable(t *testing.T, disk vfs.FS) vfs.FS {
	return errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind.ReadOrWrite() == errorfs.OpIsWrite && op.Kind != errorfs.OpLock && op.Kind != errorfs.OpFileClose {
			t.Errorf("a write (kind %d) to %s", op.Kind, op.Path)
			return syscall.EROFS
		}
		return nil
	}))
}

func TestADirectoryThatIsRefusedIsNotChanged(t *testing.T) {
	newer := frame.DataDirectory
	newer.Format++
	fromTheFuture, _ := frame.Seal(newer, Identity{})
	for name, c := range map[string]struct {
		spoil func(*Journal) error
		node  string
		want  string
	}{
		"another node's": {func(j *Journal) error { return j.Close() }, "n2", `belongs to node "n1", not "n2"`},
		"locked":         {func(j *Journal) error { return nil }, "n1", "in use by another process"},
		"a newer format": {func(j *Journal) error {
			return errors.Join(j.Close(), durable.WriteFile(j.fs, "data/identity.json", fromTheFuture))
		}, "n1", "data directory format 2"},
		"something else": {func(j *Journal) error {
			return errors.Join(j.Close(), j.fs.Remove("data/identity.json"), j.fs.Remove("data/high-water"))
		}, "n1", "is not a Strikebook data directory"},
		"no journal": {func(j *Journal) error { return errors.Join(j.Close(), j.fs.RemoveAll("data/journal")) }, "n1", "data/journal: damaged"},
		"half restored": {func(j *Journal) error {
			return errors.Join(j.SetIdentity(Identity{Unfinished: "restore"}), j.Close())
		}, "n1", "`core restore` did not finish"},
	} {
		t.Run(name, func(t *testing.T) {
			j := held(t, 1, 1)
			testaid.Check(t, c.spoil(j))
			_, err := Open(Config{FS: unwritable(t, j.fs), Dir: testDir, Node: c.node})
			refused(t, err, c.want)
		})
	}
}

func TestADirectoryKeepsToItsCluster(t *testing.T) {
	j := held(t, 0, 0)
	testaid.Check(t, j.SetCluster("alpha"))
	refused(t, reopen(t, j).SetCluster("beta"), "belongs to cluster alpha, not beta")
}

func TestReadingChangesNothingAndNeedsNoLock(t *testing.T) {
	running := held(t, 2, 3)
	testaid.Check(t, running.Sync())
	j, err := OpenReadOnly(unwritable(t, running.fs), testDir)
	testaid.Check(t, err)
	defer j.Close()
	expect(t, j, "1.1 2.1 3.1", "1.1 2.1")
	refused(t, j.StoreLog(command(4, 1)), "only for reading")

	_, err = OpenReadOnly(unwritable(t, running.fs), "mistyped")
	refused(t, err, "is not a Strikebook data directory")
}

func TestAReaderOutlastsTheFilesOfARunningNode(t *testing.T) {
	dir := t.TempDir()
	running, err := Open(Config{Dir: dir})
	testaid.Check(t, err)
	defer running.Close()
	store(t, running, 1, 2, 1)
	apply(t, running, 1, 2)
	testaid.Check(t, errors.Join(running.Sync(), running.db.Flush()))
	j, err := OpenReadOnly(nil, dir)
	testaid.Check(t, err)
	defer j.Close()

	testaid.Check(t, running.Prune(positionOf(2, 1)))
	testaid.Check(t, running.db.Compact(t.Context(), entryKey(0), tallyKey, false))
	running.db.TestOnlyWaitForCleaning()
	expect(t, j, "1.1 2.1", "1.1 2.1")
}

func newestFile(t *testing.T, disk vfs.FS, marker string) (path string, data []byte) {
	names, err := disk.List("data/journal")
	testaid.Check(t, err)
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.Contains(name, marker) || strings.HasPrefix(name, "marker") })
	path = "data/journal/" + slices.Max(names)
	data, err = durable.ReadFile(disk, path, 1<<30)
	testaid.Check(t, err)
	return path, data
}

// killed returns the disk as SIGKILL would leave it.
func killed(j *Journal) *vfs.MemFS {
	clone := vfs.NewMem()
	_, _ = vfs.Clone(j.fs, clone, testDir, testDir)
	return clone
}

func TestAFlippedBitInTheNewestWALNeverShortensTheLog(t *testing.T) {
	j := held(t, 0, 30)
	path, wal := newestFile(t, j.fs, ".log")
	pebbleWasFooled := false
	written := len(bytes.TrimRight(wal, "\x00")) // the rest is paving
	for at := 0; at < written; at += 23 {
		disk, flipped := killed(j), slices.Clone(wal)
		flipped[at] ^= 4
		testaid.Check(t, durable.WriteFile(disk, path, flipped))
		_, err := Open(Config{FS: unwritable(t, disk), Dir: testDir})
		refused(t, err, "data/journal: damaged", "core member replace")
		pebbleWasFooled = pebbleWasFooled || strings.Contains(err.Error(), "synced writes")
	}
	if !pebbleWasFooled {
		t.Error("Pebble saw every flip itself, so this does not test the high-water mark")
	}
}

func TestAWALThatIsWrittenWhileItIsReadIsNotTakenForDamaged(t *testing.T) {
	for before, reads := 1, 1; before <= reads; before++ {
		running := held(t, 3, 3)
		reads = 0
		disk := errorfs.Wrap(running.fs, errorfs.InjectorFunc(func(op errorfs.Op) error {
			if op.Kind != errorfs.OpFileReadAt || !isWAL(op.Path) {
				return nil
			}
			var err error
			if reads++; reads == before {
				for index := uint64(4); index < 8; index++ {
					err = errors.Join(err, running.StoreLog(&raft.Log{Index: index, Term: 1, Data: make([]byte, 40<<10)}))
				}
			}
			return err
		}))
		reader := newJournal(Config{FS: disk, Dir: testDir})
		if _, err := reader.openReadOnly(); err != nil || reads < 2 {
			t.Fatalf("with appends before read %d of %d: %v", before, reads, err)
		}
		if confirmed := reader.Extent().Confirmed; confirmed != 3 {
			t.Errorf("with appends before read %d, history ends at %d", before, confirmed)
		}
		testaid.Check(t, errors.Join(reader.Close(), running.Close()))
	}
}

func TestALossFromTheMiddleIsSeen(t *testing.T) {
	j := held(t, 0, 3)
	manifest, beforeFlush := newestFile(t, j.fs, "MANIFEST")
	wal, _ := newestFile(t, j.fs, ".log")
	testaid.Check(t, j.db.Flush())
	store(t, j, 4, 5, 1)
	disk := killed(j)
	_ = disk.Remove(wal) // unless Pebble has done so already
	testaid.Check(t, durable.WriteFile(disk, manifest, beforeFlush))
	_, err := Open(Config{FS: unwritable(t, disk), Dir: testDir})
	refused(t, err, "holds 2 of the 5 synced writes")
}

func TestALostVoteIsSeen(t *testing.T) {
	j := held(t, 0, 1)
	wal, beforeVote := newestFile(t, j.fs, ".log")
	testaid.Check(t, j.SetUint64([]byte("LastVoteTerm"), 2))
	disk := killed(j)
	testaid.Check(t, durable.WriteFile(disk, wal, beforeVote))
	_, err := Open(Config{FS: disk, Dir: testDir})
	refused(t, err, "holds 1 of the 2 synced writes")
}

func TestAnAppendCostsOneSyncInAPinnedFormat(t *testing.T) {
	var syncs atomic.Int64
	j := open(t, errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind == errorfs.OpFileSync || op.Kind == errorfs.OpFileSyncData {
			syncs.Add(1)
		}
		return nil
	})))
	j.end()
	j.tending.Wait()
	syncs.Store(0)
	for index := uint64(1); index <= 10; index++ {
		store(t, j, index, index, 1)
		apply(t, j, index, index)
	}
	if n, format := syncs.Load(), j.db.FormatMajorVersion(); n != 10 || format != pebbleFormat || format < pebble.FormatWALSyncChunks {
		t.Errorf("%d syncs in format %v", n, format)
	}
}

func TestAFailedCommitIsNeverReportedAsASuccess(t *testing.T) {
	for _, kind := range []errorfs.OpKind{errorfs.OpFileWrite, errorfs.OpFileSyncData, errorfs.OpFileWriteAt} {
		var full atomic.Bool
		j := open(t, errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(func(op errorfs.Op) error {
			if full.Load() && op.Kind == kind {
				return syscall.ENOSPC
			}
			return nil
		})))
		full.Store(true)
		refused(t, j.StoreLog(command(1, 1)), "no space left", "free space")
		<-j.Failed()
		full.Store(false)
		refused(t, j.StoreLog(command(1, 1)), "no space left")
		if last, _ := j.LastIndex(); last != 0 {
			t.Errorf("the log ends at %d", last)
		}
	}
}

func TestPrunedHistoryGivesItsSpaceBack(t *testing.T) {
	testaid.InVirtualTime(t, func(t *testing.T) {
		j := held(t, 0, 0)
		for index := uint64(1); index <= 8; index++ {
			data := make([]byte, 256<<10)
			_, _ = rand.Read(data)
			testaid.Check(t, errors.Join(j.StoreLog(&raft.Log{Index: index, Term: 1, Data: data}), j.Record(index, recordOf(index)), j.db.Flush()))
		}
		testaid.Check(t, j.Prune(positionOf(7, 1)))
		time.Sleep(time.Minute) // virtual
		if size := j.db.Metrics().Total().TablesSize; size > 300<<10 {
			t.Errorf("the tables still hold %d bytes", size)
		}
	})
}

func TestUseAfterCloseIsAnErrorNotAPanic(t *testing.T) {
	j := reopen(t, held(t, 1, 1))
	testaid.Check(t, j.Close())
	_, headErr := j.Head()
	for _, err := range []error{j.StoreLog(command(2, 1)), j.GetLog(1, new(raft.Log)), headErr} {
		if !errors.Is(err, ErrClosed) {
			t.Error(err)
		}
	}
}

// FuzzSmallFiles tries its input as an identity, a mark, a record and an entry.
func FuzzSmallFiles(f *testing.F) {
	identity, _ := frame.Seal(frame.DataDirectory, Identity{Node: "n1", Cluster: "c", Epoch: 1})
	record := recordOf(7)
	f.Add(identity)
	f.Add(appendMark(nil, 7))
	f.Add(record.appendTo(nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		disk := vfs.NewMem()
		testaid.Check(t, durable.WriteFile(disk, identityName, data))
		var r Record
		testaid.AllocatesLittle(t, len(data), func() {
			_, _ = ReadIdentity(disk, "")
			_, _, _ = readMark(disk, identityName)
			_, _ = decodeEntry(1, data)
			if r.UnmarshalBinary(data) == nil && !slices.Equal(r.appendTo(nil), data) {
				t.Fatal("a record came back changed")
			}
		})
	})
}
