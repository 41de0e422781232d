package journal

import (
	"errors"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/hashicorp/raft"

	"strikebook/internal/testaid"
)

func TestCompactionIncludesItsEndAndKeepsHistory(t *testing.T) {
	j := held(t, 4, 5)
	testaid.Check(t, j.DeleteRange(1, 3))
	expectForGood(t, j, "4.1 5.1", "1.1 2.1 3.1 4.1")
}

func TestAConflictingTailIsGoneForGood(t *testing.T) {
	j := held(t, 2, 5)
	testaid.Check(t, j.DeleteRange(3, 5))
	expect(t, j, "1.1 2.1", "1.1 2.1")
	store(t, j, 3, 3, 2)
	expectForGood(t, j, "1.1 2.1 3.2", "1.1 2.1")
}

func TestAConflictAtTheFirstEntryIsNoCompaction(t *testing.T) {
	j := held(t, 2, 4)
	testaid.Check(t, j.DeleteRange(1, 2))
	testaid.Check(t, j.DeleteRange(3, 4))
	store(t, j, 3, 3, 2)
	expectForGood(t, j, "3.2", "1.1 2.1")
}

func TestAWipeKeepsOnlyWhatWasApplied(t *testing.T) {
	j := held(t, 3, 5)
	testaid.Check(t, j.DeleteRange(1, 5))
	expectForGood(t, j, "", "1.1 2.1 3.1")
}

func TestAppliedEntriesCannotBeCutOrReplaced(t *testing.T) {
	j := held(t, 4, 5)
	refused(t, j.DeleteRange(3, 5), "confirmed to 4")
	refused(t, j.StoreLog(command(4, 2)), "confirmed to 4")
	refused(t, j.StoreLog(command(7, 2)), "ends at 5")
	expectForGood(t, j, "1.1 2.1 3.1 4.1 5.1", "1.1 2.1 3.1 4.1")
}

func TestWhatIsMissingIsReportedAsRaftExpects(t *testing.T) {
	j := held(t, 3, 3)
	testaid.Check(t, j.DeleteRange(1, 2))
	for _, index := range []uint64{0, 1, 2, 4} {
		if err := j.GetLog(index, new(raft.Log)); err != raft.ErrLogNotFound { //nolint:errorlint // Raft compares it so
			t.Errorf("entry %d: %v", index, err)
		}
	}
	value, valueErr := j.Get([]byte("LastVoteCand"))
	n, numberErr := j.GetUint64([]byte("LastVoteTerm"))
	if value != nil || n != 0 || valueErr != nil || numberErr != nil {
		t.Errorf("missing stable keys give %v, %v, %v, %v", value, valueErr, n, numberErr)
	}
}

func TestAppendsAndVotesSurviveAPowerLoss(t *testing.T) {
	j := held(t, 0, 0)
	disk := j.fs.(*vfs.MemFS)
	store(t, j, 1, 2, 1)
	expect(t, open(t, disk.CrashClone(vfs.CrashCloneCfg{})), "1.1 2.1", "")
	testaid.Check(t, j.SetUint64([]byte("LastVoteTerm"), 7))
	if n, err := open(t, disk.CrashClone(vfs.CrashCloneCfg{})).GetUint64([]byte("LastVoteTerm")); n != 7 {
		t.Errorf("the vote is %d: %v", n, err)
	}
}

func TestRecordsOfAnIdleNodeBecomeDurable(t *testing.T) {
	disk := held(t, 3, 3).fs.(*vfs.MemFS)
	testaid.Eventually(t, "the last record is on disk", func() bool {
		j, err := OpenReadOnly(disk.CrashClone(vfs.CrashCloneCfg{}), testDir)
		testaid.Check(t, err)
		defer j.Close()
		return j.Extent().Confirmed == 3
	})
}

func TestAnInstalledSnapshotHidesStaleEntriesAndLeavesAHole(t *testing.T) {
	j := held(t, 2, 4)
	testaid.Check(t, j.StartFrom(positionOf(8, 3)))
	store(t, j, 9, 9, 3)
	apply(t, j, 9, 9)
	j = expectForGood(t, j, "9.3", "1.1 2.1 9.3")
	if err := j.GetLog(4, new(raft.Log)); !errors.Is(err, raft.ErrLogNotFound) {
		t.Errorf("a stale entry: %v", err)
	}
	for _, err := range j.Entries(Span{3, 3}) {
		if !errors.Is(err, ErrNotHeld) {
			t.Errorf("in the hole: %v", err)
		}
	}
}

func TestATailPastAnInstalledSnapshotStaysUntilRaftReplacesIt(t *testing.T) {
	j := held(t, 1, 6)
	testaid.Check(t, j.StartFrom(positionOf(4, 3)))
	expect(t, j, "5.1 6.1", "1.1") // they may have been acknowledged
	testaid.Check(t, j.DeleteRange(5, 6))
	store(t, j, 5, 5, 3)
	expectForGood(t, j, "5.3", "1.1")
}

func TestAHoleIsHistoryOnlyOnceItIsClosed(t *testing.T) {
	j := held(t, 1, 3)
	testaid.Check(t, j.StartFrom(positionOf(3, 2)))
	testaid.Check(t, j.StartFrom(positionOf(4, 2)))
	refused(t, j.Fill([]Entry{entryOf(1, 2)}), "not in a hole")
	testaid.Check(t, j.Fill([]Entry{entryOf(2, 2), entryOf(3, 2), entryOf(4, 2)}))
	j = expectForGood(t, j, "", "1.1")
	testaid.Check(t, j.CloseHole(positionOf(2, 2), 4))
	j = expectForGood(t, j, "", "1.1 3.2 4.2")
	testaid.Check(t, j.CloseHole(positionOf(1, 1), 2))
	expectForGood(t, j, "", "1.1 2.2 3.2 4.2")
}

func TestTheLogGrowsBackToAnOlderSnapshot(t *testing.T) {
	j := held(t, 5, 5)
	testaid.Check(t, j.DeleteRange(1, 4))
	testaid.Check(t, j.StartFrom(positionOf(2, 1)))
	j = expectForGood(t, j, "3.1 4.1 5.1", "1.1 2.1 3.1 4.1 5.1")
	testaid.Check(t, j.Prune(positionOf(3, 1)))
	j = expectForGood(t, j, "4.1 5.1", "4.1 5.1")
	refused(t, j.StartFrom(positionOf(2, 1)), "no sound snapshot at or after seq 6", "core member replace")
}

func TestASnapshotAtOneOfRaftsOwnEntriesMakesNoHole(t *testing.T) {
	j := held(t, 2, 2)
	testaid.Check(t, j.StoreLog(&raft.Log{Index: 3, Term: 1, Type: raft.LogBarrier, Data: []byte("barrier")}))
	testaid.Check(t, j.Settle(3, 1))
	testaid.Check(t, j.DeleteRange(1, 3))
	j = open(t, j.fs.(*vfs.MemFS).CrashClone(vfs.CrashCloneCfg{}))
	testaid.Check(t, j.StartFrom(positionOf(3, 1)))
	expect(t, j, "", "1.1 2.1 barrier")
}

func TestAnEntryThatGivesAnotherResultAfterARestartNamesItsSeq(t *testing.T) {
	j := reopen(t, held(t, 3, 3))
	apply(t, j, 1, 2)
	other := recordOf(3)
	other.Hash[1], other.Prints[1] = 1, 9
	refused(t, j.Record(3, other), "diverged at seq 6")
}

func TestSearchFindsTheEntryOfEverySeqAndTime(t *testing.T) {
	j := held(t, 0, 0)
	var commands []uint64
	for index := uint64(1); index <= 40; index++ {
		if index%5 < 2 {
			testaid.Check(t, j.StoreLog(&raft.Log{Index: index, Term: 1, Type: raft.LogNoop}))
			continue
		}
		store(t, j, index, index, 1)
		apply(t, j, index, index)
		commands = append(commands, index)
	}
	for seq := uint64(1); len(commands) > 0; seq++ {
		want := positionOf(commands[0], 1)
		bySeq, _, seqErr := j.Search(func(p Position) bool { return p.Seq >= seq })
		byTime, _, timeErr := j.Search(func(p Position) bool { return p.Time > want.Time-1 })
		if bySeq != want || byTime != want {
			t.Fatalf("seq %d: %+v (%v) and %+v (%v), want %+v", seq, bySeq, seqErr, byTime, timeErr, want)
		}
		if seq == want.Seq {
			commands = commands[1:]
		}
	}
	if _, found, err := j.Search(func(p Position) bool { return p.Seq > 78 }); found || err != nil {
		t.Errorf("beyond the end: %v, %v", found, err)
	}
	if head, err := j.Head(); head != positionOf(39, 1) {
		t.Errorf("the head is %+v: %v", head, err)
	}
}

func TestBootstrapHappensOnceAndFollowsRestoredHistory(t *testing.T) {
	members := raft.Configuration{Servers: []raft.Server{{ID: "b", Address: "b:1"}, {ID: "a", Address: "a:1"}}}
	j := held(t, 0, 0)
	testaid.Check(t, j.Bootstrap(members))
	refused(t, j.Bootstrap(members), raft.ErrCantBootstrap.Error())

	testaid.Check(t, j.Branch([]Entry{entryOf(2, 4)}))
	testaid.Check(t, j.SetIdentity(Identity{Epoch: 2, Origin: "somewhere"}))
	testaid.Check(t, j.Bootstrap(members))
	var log raft.Log
	testaid.Check(t, j.GetLog(3, &log))
	term, _ := j.GetUint64(currentTermKey)
	if log.Type != raft.LogConfiguration || log.Term != 4 || term != 4 || j.Identity().Cluster == "" {
		t.Errorf("%+v in term %d of %+v", log, term, j.Identity())
	}
}

func TestTheCacheIsBoundedInBytes(t *testing.T) {
	var c cache
	data := make([]byte, 1<<20)
	for index := range uint64(100) {
		c.add(&raft.Log{Index: index, Data: data})
	}
	if c.bytes > cacheBytes || c.get(99) == nil || c.get(0) != nil || c.get(100) != nil {
		t.Errorf("%d entries of %d bytes", len(c.logs), c.bytes)
	}
}

// BenchmarkAppend is a node's work for one entry of 256 commands.
func BenchmarkAppend(b *testing.B) {
	j, err := Open(Config{Dir: b.TempDir()})
	testaid.Check(b, err)
	defer j.Close()
	data, record := make([]byte, 16<<10), Record{Prints: make([]uint32, 256)}
	b.ReportAllocs()
	for index := uint64(1); b.Loop(); index++ {
		testaid.Check(b, j.StoreLog(&raft.Log{Index: index, Term: 1, Data: data}))
		testaid.Check(b, j.Record(index, record))
	}
}
