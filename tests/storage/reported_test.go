package storage

import (
	"context"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"strikebook/internal/durable"
	"strikebook/internal/flow"
	"strikebook/internal/history"
	"strikebook/internal/history/historytest"
	"strikebook/internal/peer"
	"strikebook/internal/sim/rig"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/raftfsm"
	"strikebook/snapshots"
)

// These are faults that users of other engines have reported. That of a snapshot
// replaced during a backup is tested with the backup's own package.

// alone is a real node that is a cluster by itself.
type alone struct {
	*raftfsm.Node
	t    *testing.T
	flow *flow.Flow
}

func startAlone(t *testing.T, disk vfs.FS) *alone {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testaid.Check(t, err)
	const address = "127.0.0.1:1" // it has no peer to call it
	n, err := raftfsm.Start(raftfsm.Config{
		ID: "n1", Rig: rig.Rig{FS: disk}, Dir: dataDir, Bootstrap: map[string]string{"n1": address}, TrailingEntries: 1,
		Peers: peer.New(peer.Config{Listener: listener, Advertise: address}),
	})
	testaid.Check(t, err)
	t.Cleanup(func() { _ = n.Close() })
	testaid.Eventually(t, "the node is ready", func() bool { return n.Ready() == nil })
	return &alone{Node: n, t: t, flow: flow.New(flow.Config{Seed: 1})}
}

// trade returns the last seq that was acknowledged.
func (a *alone) trade(commands int) (seq uint64, err error) {
	for range commands {
		replies, err := a.Submit(a.t.Context(), []protocol.Command{a.flow.Next().Command})
		if err != nil {
			return seq, err
		}
		seq = replies[0].Seq
	}
	return seq, nil
}

func (a *alone) tradeAndSnapshot() {
	_, err := a.trade(20)
	testaid.Check(a.t, err)
	_, err = a.Snapshot(a.t.Context())
	testaid.Check(a.t, err)
}

// holds checks that the node's history replays from seq 1 and passes through a status.
func (a *alone) holds(was protocol.Status) {
	a.t.Helper()
	report, err := history.Verify(a.t.Context(), a.History(), history.VerifyOptions{})
	testaid.Check(a.t, err)
	e, found, err := history.Locate(a.History(), history.AtSeq(was.Seq))
	if !found || report.Commands != report.End.Seq || e.Record.Hash.String() != was.Hash || a.Status().Seq < was.Seq {
		a.t.Fatalf("after seq %d it holds %+v: %v", was.Seq, report, err)
	}
}

func TestTheFilesThatAKilledNodeLeftDoNotStopItsNextCommand(t *testing.T) {
	disk := vfs.NewCrashableMem()
	for range 3 {
		n := startAlone(t, disk)
		n.tradeAndSnapshot()
		was := n.Status()
		n.holds(was)
		disk = keeping(disk, 100, 0)
		testaid.Check(t, n.Close())
		// As if it died while writing each of the files that it will write next.
		next := snapshots.In(disk, dataDir).Path(was.Index + 21)
		for _, path := range []string{next + ".1", "/data/identity.json", "/data/high-water"} {
			f, err := durable.Create(disk, path)
			testaid.Check(t, err)
			_, err = io.WriteString(f, "unfinished")
			testaid.Check(t, err)
		}
	}
}

func TestWithTheNewestSnapshotDamagedAllThatFollowsTheOlderOneIsReplayed(t *testing.T) {
	for damaged := 1; damaged <= 2; damaged++ {
		disk := vfs.NewMem()
		n := startAlone(t, disk)
		n.tradeAndSnapshot()
		n.tradeAndSnapshot() // Raft now forgets all but the last entry
		was := n.Status()
		testaid.Check(t, n.Close())
		for _, path := range filesUnder(t, disk, "/data/snapshots")[2-damaged:] {
			data, _ := durable.ReadFile(disk, path, 1<<20)
			data[len(data)-20]++
			testaid.Check(t, durable.WriteFile(disk, path, data))
		}
		n = startAlone(t, disk)
		n.holds(was)
		n.tradeAndSnapshot()
		n.holds(was)
	}
}

func TestANodeWhoseDiskFillsStopsWithTheCauseAndKeepsAllThatItAcknowledged(t *testing.T) {
	var full atomic.Bool
	disk := vfs.NewCrashableMem()
	n := startAlone(t, beforeEachWrite(disk, func(errorfs.Op) error {
		if full.Load() {
			return syscall.ENOSPC
		}
		return nil
	}))
	_, err := n.trade(20)
	testaid.Check(t, err)
	was := n.Status()
	full.Store(true)
	if seq, err := n.trade(1); err == nil {
		t.Fatalf("seq %d was acknowledged", seq)
	}
	if <-n.Done(); !strings.Contains(n.Err().Error(), "no space left on device; free space") {
		t.Error(n.Err())
	}
	startAlone(t, keeping(disk, 0, 0)).holds(was)
}

func TestRestoringALargeBackupReadsItAFewTimesAndSyncsSeldom(t *testing.T) {
	const entries = 10_000
	disk, source := vfs.NewMem(), historytest.New(t, vfs.NewMem(), dataDir)
	for range 10 {
		source.Trade(entries/10, 3)
		source.TakeSnapshot()
		testaid.Check(t, backUp(disk, source))
	}
	var reads, syncs atomic.Int64
	counted := errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind == errorfs.OpFileRead && strings.HasSuffix(op.Path, ".seg") {
			reads.Add(1)
		} else if op.Kind == errorfs.OpFileSync || op.Kind == errorfs.OpFileSyncData {
			syncs.Add(1)
		}
		return nil
	}))
	verify := func(path string) history.Report {
		src, err := history.Open(counted, path)
		testaid.Check(t, err)
		defer src.Close()
		report, err := history.Verify(context.Background(), src, history.VerifyOptions{})
		testaid.Check(t, err)
		return report
	}
	verify(backupDir)
	replayReads := reads.Swap(0)
	testaid.Check(t, restore(counted, "30000"))
	if reads.Load() > 3*replayReads || syncs.Load() > entries/50 || verify(dataDir).End.Hash != source.Machine.Hash() {
		t.Errorf("%d reads where a replay takes %d, and %d syncs", reads.Load(), replayReads, syncs.Load())
	}
}
