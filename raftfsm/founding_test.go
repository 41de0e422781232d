package raftfsm_test

import (
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/admin"
	"strikebook/internal/sim"
	"strikebook/internal/testaid"
	"strikebook/ops/backup"
	"strikebook/protocol"
	"strikebook/raftfsm"
)

func awaitProblem(c *sim.Cluster, s *sim.Server, phrase string) {
	c.Await(s.ID+" says "+phrase, func() bool { return strings.Contains(s.Node().Status().Problem, phrase) })
}

func TestFoundingWaitsForEveryFounderAndSaysForWhom(t *testing.T) {
	sim.Run(t, sim.Options{Manual: true}, func(t *testing.T, c *sim.Cluster) {
		n := c.Servers()
		c.Start(n[0], n[1])
		refused(t, try(t, n[0], bid("a")), protocol.CodeNoLeader, "n3 is not")
		whole := n[2].Bootstrap
		n[2].Bootstrap = map[string]string{"n1": n[0].Address(), "n3": n[2].Address()}
		c.Start(n[2])
		awaitProblem(c, n[0], "n3 has another --bootstrap list")
		testaid.Check(t, n[2].Stop())
		n[2].Bootstrap = whole
		c.Start(n[2])
		c.Settle()
	})
}

func TestFoundingSurvivesAPowerLossAtEveryWrite(t *testing.T) {
	for write := 1; write <= 24; write++ {
		sim.Run(t, sim.Options{Manual: true, Seed: uint64(write)}, func(t *testing.T, c *sim.Cluster) {
			n := c.Servers()
			c.Start(n[0])
			n[0].LosePowerAtWrite(write)
			c.Start(n[1], n[2])
			time.Sleep(time.Second)
			n[0].LosePower()
			c.Start(n[0])
			if c.Settle(); len(c.Up()) != 3 {
				t.Fatalf("after a loss at write %d: %v", write, n[0].Node().Err())
			}
		})
	}
}

func TestAWipedLoneFounderDoesNotRunASecondExchange(t *testing.T) {
	onMarket(t, sim.Options{Founders: 1}, func(t *testing.T, c *sim.Cluster) {
		founder := c.Leader()
		join(t, c, admin.Joiner{})
		join(t, c, admin.Joiner{})
		awaitMembers(c, "n1:voter n2:voter n3:voter")
		founder.Kill()
		founder.Wipe()
		for range 2 {
			c.Start(founder)
			says(t, stoppedItself(c, founder), "a second exchange", "core member replace")
		}
		submit(t, c.Leader(), bid("a"))
	})
}

func TestAWipedNodeCannotTakeItsOldPlace(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		wiped := c.Others(leader)[0]
		wiped.Kill()
		wiped.Wipe()
		c.Start(wiped)
		says(t, stoppedItself(c, wiped), "has forgotten its votes", "core member replace")

		wiped.Bootstrap = nil
		c.Start(wiped)
		refused(t, leader.Node().AddMember(t.Context(), joiner(wiped)), protocol.CodeConflict, "another data directory")
		if time.Sleep(3 * time.Second); wiped.Node().Status().Term != 0 {
			t.Fatalf("it has heard from Raft: %+v", wiped.Node().Status())
		}

		// Once the old member is gone, its name is only a name.
		testaid.Check(t, leader.Node().RemoveMember(t.Context(), wiped.ID))
		testaid.Check(t, leader.Node().AddMember(t.Context(), joiner(wiped)))
		awaitMembers(c, "n1:voter n2:voter n3:voter")
	})
}

// hashicorp/raft#235
func TestAWipedNodeGivesNoVoteToAStaleOneWhileTheThirdIsDown(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		stale, wiped := c.Others(leader)[0], c.Others(leader)[1]
		stale.Kill()
		seq := submit(t, leader, bid("on two disks"))[0].Seq
		leader.Kill()
		wiped.Kill()
		wiped.Wipe()
		c.Start(wiped)
		time.Sleep(5 * time.Second)
		c.Start(stale)
		if time.Sleep(10 * time.Second); c.Leading() != nil {
			t.Fatalf("%s leads without an acknowledged command", c.Leading().ID)
		}
		says(t, stoppedItself(c, wiped), "has forgotten its votes")
		if c.Start(leader); c.Settle().Seq != seq {
			t.Fatal("the command is lost")
		}
	})
}

func TestTwoWipedNodesFoundNothingWhileTheThirdIsDown(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		for _, s := range c.Servers() {
			s.Kill()
		}
		for _, s := range c.Servers()[:2] {
			s.Wipe()
			c.Start(s)
		}
		time.Sleep(10 * time.Second)
		refused(t, try(t, c.Up()[0], bid("a")), protocol.CodeNoLeader, "not in a cluster")
	})
}

func TestANodeStartedOnAnotherClustersDirectorySaysSoAndStopsOnceItIsSure(t *testing.T) {
	var other *vfs.MemFS
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		testaid.Check(t, c.Servers()[2].Stop())
		other = c.Servers()[2].Disk()
	})
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		s, cluster := c.Servers()[2], c.Settle().Cluster
		testaid.Check(t, s.Stop())
		s.Mount(other)
		down := c.Servers()[1]
		testaid.Check(t, down.Stop())
		c.Start(s)
		question := "a member of cluster " + cluster + "; is --data the right directory"
		awaitProblem(c, s, question)
		if time.Sleep(10 * time.Second); s.Node().Err() != nil {
			t.Fatalf("one node's word has stopped it: %v", s.Node().Err())
		}
		c.Start(down)
		says(t, stoppedItself(c, s), question, "core member replace")
		submit(t, c.Leader(), bid("unharmed"))
	})
}

func recoverDir(t *testing.T, s *sim.Server, void ...uint64) {
	t.Helper()
	testaid.Must(backup.Recover(t.Context(), backup.RecoverConfig{FS: s.Disk(), Data: sim.Dir, Void: void}))
}

func TestARecoveredNodeStartsANewEpochThatOldNodesCannotJoin(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		kept, leader := c.Settle(), c.Leader()
		survivor := c.Others(leader)[0]
		testaid.Check(t, survivor.Stop())
		lost := submit(t, leader, bid("lost"))[0].Seq
		for _, s := range c.Up() {
			s.Kill()
		}
		recoverDir(t, survivor)
		survivor.Bootstrap = nil
		says(t, survivor.Start(), "start it with --bootstrap")
		survivor.Bootstrap = map[string]string{survivor.ID: survivor.Address()}
		c.Start(survivor)
		if now := c.Settle(); now.Epoch != 2 || now.Seq != kept.Seq || now.Hash != kept.Hash || now.Cluster == kept.Cluster {
			t.Fatalf("it went from %+v to %+v", kept, now)
		}
		if reply := submit(t, survivor, bid("new"))[0]; reply.Seq != lost || reply.Epoch != 2 {
			t.Fatalf("got %+v", reply)
		}

		n := survivor.Node()
		testaid.Check(t, n.CheckSeen(t.Context(), 1, kept.Seq))
		refused(t, n.CheckSeen(t.Context(), 1, lost), protocol.CodeHistoryLost)
		refused(t, n.CheckSeen(t.Context(), 3, 1), protocol.CodeHistoryLost)
		_, err := n.Subscribe(t.Context(), protocol.Cursor{Epoch: 1, Seq: lost}.Next())
		refused(t, err, protocol.CodeHistoryLost)
		if got := events(t, survivor, protocol.Cursor{Epoch: 1, Seq: lost}, lost); got[0].ID != "new" {
			t.Fatalf("a reader that saw nothing of what was lost got %+v", got)
		}

		fresh := join(t, c, admin.Joiner{})
		c.Settle()
		verify(t, fresh)
		c.Start(leader)
		refused(t, n.AddMember(t.Context(), joiner(leader)), protocol.CodeConflict, "(epoch 1)", "(epoch 2)")
		if time.Sleep(10 * time.Second); leader.Node().Status().Leader != "" {
			t.Fatalf("an old node has found a leader: %+v", leader.Node().Status())
		}
	})
}

func TestTheOldClustersMajorityDoesNotStopANodeOfALaterEpoch(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		n, old := c.Servers(), map[*sim.Server]*vfs.MemFS{}
		time.Sleep(time.Second) // for the records to be synced
		for _, s := range n {
			s.LosePower()
		}
		for _, s := range n {
			old[s] = s.Disk().CrashClone(vfs.CrashCloneCfg{})
			recoverDir(t, s)
		}
		c.Start(n...)
		c.Settle()
		for _, s := range n[:2] {
			s.Kill()
			s.Mount(old[s])
		}
		c.Start(n[:2]...)
		awaitProblem(c, n[2], "is --data the right directory")
		if time.Sleep(10 * time.Second); n[2].Node().Err() != nil {
			t.Fatal(n[2].Node().Err())
		}
	})
}

func TestFoundersMustBeRestoredToOnePoint(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		kept, n := c.Settle(), c.Servers()
		time.Sleep(time.Second) // for the records to be synced
		for _, s := range n {
			s.LosePower()
		}
		recoverDir(t, n[0])
		recoverDir(t, n[1])
		old := n[2].Disk()
		n[2].Wipe()
		c.Start(n...)
		awaitProblem(c, n[0], "n3 starts from an empty directory")
		testaid.Check(t, n[2].Stop())
		n[2].Mount(old)
		recoverDir(t, n[2])
		c.Start(n[2])
		if now := c.Settle(); now.Epoch != 2 || now.Hash != kept.Hash {
			t.Fatalf("it went from %+v to %+v", kept, now)
		}
	})
}

func TestAWrongConfigurationIsRefusedByName(t *testing.T) {
	for phrase, spoil := range map[string]func(*raftfsm.Config){
		"must include this node": func(cfg *raftfsm.Config) { cfg.Bootstrap = map[string]string{"n2": "n2:1"} },
		"the same address":       func(cfg *raftfsm.Config) { cfg.Bootstrap = map[string]string{"n1": "a:1", "n2": "a:1"} },
		"is not host:port":       func(cfg *raftfsm.Config) { cfg.Bootstrap = map[string]string{"n1": "a"} },
		"node id":                func(cfg *raftfsm.Config) { cfg.ID, cfg.Bootstrap = "n/1", nil },
		"election timeout":       func(cfg *raftfsm.Config) { cfg.Timeout = time.Millisecond },
	} {
		sim.Run(t, sim.Options{Founders: 1, Manual: true, Tune: spoil}, func(t *testing.T, c *sim.Cluster) {
			s := c.Servers()[0]
			says(t, s.Start(), phrase)
			if _, err := s.Disk().Stat(sim.Dir); err == nil {
				t.Error("it made a directory all the same")
			}
		})
	}
}
