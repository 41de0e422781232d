package raftfsm_test

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/raft"

	"strikebook/internal/durable"
	"strikebook/internal/logentry"
	"strikebook/internal/sim"
	"strikebook/internal/testaid"
	"strikebook/journal"
	"strikebook/protocol"
	"strikebook/raftfsm"
	"strikebook/snapshots"
)

func installs(c *sim.Cluster) int { return strings.Count(c.Log(), "caught up by a snapshot") }

func newestSnapshotFile(t *testing.T, s *sim.Server) (path string, data []byte) {
	t.Helper()
	dir := snapshots.In(s.Disk(), sim.Dir)
	all := testaid.Must(dir.Scan())
	file := testaid.Must(dir.File(all[len(all)-1].Index))
	defer file.Close()
	return dir.Path(all[len(all)-1].Index), testaid.Must(io.ReadAll(file))
}

func TestSnapshotsAreTakenAsTheJournalGrows(t *testing.T) {
	onMarket(t, sim.Options{Tune: func(cfg *raftfsm.Config) { cfg.SnapshotBytes = 32 << 10 }}, func(t *testing.T, c *sim.Cluster) {
		before := c.Settle().Seq
		trade(t, c.Leader(), "a", 200)
		c.Settle()
		for _, s := range c.Servers() {
			if at := s.Node().Status().SnapshotSeq; at <= before {
				t.Errorf("the newest snapshot of %s is at seq %d", s.ID, at)
			}
		}
	})
}

func TestSnapshotsAtOnePositionAreTheSameBytesOnEveryNode(t *testing.T) {
	onMarket(t, compacting, func(t *testing.T, c *sim.Cluster) {
		// One node applied everything, one restarted, and one was sent a snapshot.
		leader := c.Leader()
		restarted, installed := c.Others(leader)[0], c.Others(leader)[1]
		installed.Kill()
		for n := range uint64(20) {
			command := bid(fmt.Sprint(n))
			command.Sender, command.Stream, command.N = "me", fmt.Sprint(n%2), n/2+1
			submit(t, leader, command)
		}
		snapshot(t, leader, restarted)
		restarted.Kill()
		c.Start(restarted, installed)
		submit(t, leader, auction("running"))
		status := c.Settle()
		if info := snapshot(t, c.Servers()...); info.Seq != status.Seq || info.Hash != status.Hash || info != snapshot(t, c.Servers()[2]) {
			t.Fatalf("got %+v at %+v", info, status)
		}
		_, want := newestSnapshotFile(t, leader)
		for _, s := range c.Others(leader) {
			if _, got := newestSnapshotFile(t, s); !bytes.Equal(got, want) || installs(c) == 0 {
				t.Errorf("the snapshot of %s differs from the leader's", s.ID)
			}
		}
	})
}

func TestANodeDownThroughSeveralSnapshotsCatchesUpAndHasAllOfHistory(t *testing.T) {
	onMarket(t, compacting, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		late := c.Others(leader)[0]
		late.LosePower()
		for round := range 5 {
			trade(t, leader, fmt.Sprint(round, "-"), 10)
			snapshot(t, leader)
		}
		started := startAuction(t, leader)
		snapshot(t, leader)
		c.Start(late)
		c.Settle()
		testaid.Check(t, late.Node().TransferLeadership(t.Context(), late.ID))
		ended := awaitEvent(t, late, started.Seq, protocol.EventAuctionEnded)
		if c.Settle(); installs(c) != 1 || verify(t, late).Commands != ended.Seq {
			t.Fatalf("%d snapshots were installed", installs(c))
		}
	})
}

// extendLog gives a stopped leader entries that it never got to replicate.
func extendLog(t *testing.T, s *sim.Server, entries int) {
	t.Helper()
	j := testaid.Must(journal.Open(journal.Config{FS: s.Disk(), Dir: sim.Dir}))
	var log raft.Log
	testaid.Check(t, j.GetLog(j.Extent().Last, &log))
	stale := logentry.Entry{Commands: []protocol.Command{bid("stale")}}
	for i := range uint64(entries) {
		testaid.Check(t, j.StoreLog(&raft.Log{Index: log.Index + 1 + i, Term: log.Term, Data: stale.Append(nil)}))
	}
	testaid.Check(t, j.Close())
}

// hashicorp/raft#697: the stale tail ends before, at and after the snapshot.
func TestAStaleTailDoesNotMakeSnapshotsLoop(t *testing.T) {
	for entries := 1; entries <= 5; entries++ {
		for snapshotAfter := range 3 {
			onMarket(t, compacting, func(t *testing.T, c *sim.Cluster) {
				old := c.Leader()
				old.Kill()
				extendLog(t, old, entries)

				leader := c.Leader()
				trade(t, leader, "a", snapshotAfter)
				c.Settle()
				snapshot(t, c.Up()...)
				// This leader has a message waiting that would cut the tail; the next has none.
				testaid.Check(t, leader.Node().TransferLeadership(t.Context(), ""))
				c.Settle()
				time.Sleep(time.Second)
				c.Start(old)
				c.Settle()
				trade(t, leader, "b", 2)
				if c.Settle(); installs(c) != 1 {
					t.Fatalf("%d snapshots were installed", installs(c))
				}
				verify(t, old)
			})
		}
	}
}

func TestARestartedNodeShowsWhatItHadAppliedWithoutALeader(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		snapshot(t, c.Servers()...)
		trade(t, c.Leader(), "a", 5)
		before := c.Settle()
		time.Sleep(time.Second) // for the records to be synced
		for _, s := range c.Servers() {
			s.LosePower()
		}
		s := c.Servers()[0]
		c.Start(s)
		if after := s.Node().Status(); after.Seq != before.Seq || after.Hash != before.Hash || after.Ready {
			t.Fatalf("it went from %+v to %+v", before, after)
		}
		_, err := s.Node().Snapshot(t.Context())
		refused(t, err, protocol.CodeUnavailable, "caught up")
	})
}

func TestWithItsNewestSnapshotDamagedANodeReplaysFromAnOlder(t *testing.T) {
	onMarket(t, sim.Options{Founders: 1, Tune: compacting.Tune}, func(t *testing.T, c *sim.Cluster) {
		s := c.Leader()
		for _, prefix := range []string{"a", "b"} {
			snapshot(t, s)
			trade(t, s, prefix, 5)
		}
		before := c.Settle()
		testaid.Check(t, s.Stop())
		path, data := newestSnapshotFile(t, s)
		data[len(data)/2]++
		testaid.Check(t, durable.WriteFile(s.Disk(), path, data))
		c.Start(s)
		if after := c.Settle(); after.Hash != before.Hash || after.SnapshotSeq >= before.SnapshotSeq {
			t.Fatalf("it went from %+v to %+v", before, after)
		}
		submit(t, s, bid("next"))
	})
}

func TestALeaderReplacesADamagedSnapshotThatAFollowerNeeds(t *testing.T) {
	onMarket(t, compacting, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		late := c.Others(leader)[0]
		late.Kill()
		trade(t, leader, "a", 10)
		snapshot(t, leader)
		path, data := newestSnapshotFile(t, leader)
		data[len(data)/2]++
		testaid.Check(t, durable.WriteFile(leader.Disk(), path, data))
		c.Start(late)
		c.Settle()
		verify(t, late)
	})
}

func TestAFullDiskStopsThatNodeAndTheOthersGoOn(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		leader.FillDisk()
		if try(t, leader, bid("a")) == nil {
			t.Fatal("it acknowledged what it could not write")
		}
		says(t, stoppedItself(c, leader), "the disk failed", "then start again")
		submit(t, c.Leader(), bid("b"))
		c.Start(leader)
		c.Settle()
		verify(t, leader)
	})
}
