package raftfsm_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"strikebook/internal/admin"
	"strikebook/internal/sim"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/raftfsm"
)

func joiner(s *sim.Server) admin.Joiner { return admin.Joiner{ID: s.ID, Address: s.Address()} }

// join adds a new server, through a follower if there is one.
func join(t *testing.T, c *sim.Cluster, j admin.Joiner) *sim.Server {
	t.Helper()
	door, s := append(c.Others(c.Leader()), c.Leader())[0], c.Add()
	c.Start(s)
	j.ID, j.Address = s.ID, s.Address()
	testaid.Check(t, door.Node().AddMember(t.Context(), j))
	c.Await(s.ID+" knows that it is a member", s.Node().IsMember)
	return s
}

func awaitMembers(c *sim.Cluster, want string) {
	c.Await("the members are "+want, func() bool { return suffrages(c.Leader()) == want })
}

func TestANewNodeJoinsAfterCompactionAndVotesOnlyOnceCaughtUp(t *testing.T) {
	onMarket(t, compacting, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		trade(t, leader, "a", 20)
		c.Settle()
		snapshot(t, c.Up()...)
		s := c.Add()
		s.SlowDisk(1500 * time.Millisecond)
		c.Start(s)
		testaid.Check(t, leader.Node().AddMember(t.Context(), joiner(s)))
		testaid.Check(t, leader.Node().AddMember(t.Context(), joiner(s)))
		if time.Sleep(time.Second); suffrages(leader) != "n1:voter n2:voter n3:voter n4:joining" {
			t.Fatalf("before it has the snapshot, the members are %s", suffrages(leader))
		}
		s.SlowDisk(0)
		leader.Kill() // the next leader finishes the job
		awaitMembers(c, "n1:voter n2:voter n3:voter n4:voter")
		c.Settle()
		verify(t, s)
	})
}

func TestANodeWhoseAddingEntryWasLostCanJoinAgain(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader, s := c.Leader(), c.Add()
		for _, follower := range c.Others(leader) {
			c.Net.Set(leader.ID, follower.ID, sim.Link{Refuse: true})
		}
		c.Start(s)
		if !refused(t, leader.Node().AddMember(t.Context(), joiner(s)), protocol.CodeNoLeader) || !s.Node().IsMember() {
			t.Fatal("the newcomer alone should have been sent the entry")
		}
		leader.Kill()
		awaitMembers(c, "n1:voter n2:voter n3:voter")
		testaid.Check(t, c.Leader().Node().AddMember(t.Context(), joiner(s)))
		awaitMembers(c, "n1:voter n2:voter n3:voter n4:voter")
		submit(t, s, bid("a"))
		c.Settle()
		verify(t, s)
	})
}

func TestAVoterThatMissedAPromotionStillVotesForThatMember(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		stale, current := c.Others(leader)[0], c.Others(leader)[1]
		stale.Kill()
		newest := join(t, c, admin.Joiner{})
		awaitMembers(c, "n1:voter n2:voter n3:voter n4:voter")
		c.Settle()
		// Only the new member gets this, so only it can win, and it needs every vote.
		current.Kill()
		leader.Node().NewPipeline().Propose([]protocol.Command{bid("a")})
		time.Sleep(10 * time.Millisecond)
		leader.Kill()
		c.Start(stale, current)
		untilAcknowledged(t, c, newest)
	})
}

func TestAStandbyKeepsACopyAndNeverVotesUntilPromoted(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		standby := join(t, c, admin.Joiner{Standby: true})
		submit(t, standby, bid("a"))
		time.Sleep(5 * time.Second)
		awaitMembers(c, "n1:voter n2:voter n3:voter n4:standby")
		verify(t, standby)
		refused(t, standby.Node().TransferLeadership(t.Context(), standby.ID), protocol.CodeConflict, "no vote")
		testaid.Check(t, standby.Node().AddMember(t.Context(), admin.Joiner{ID: standby.ID}))
		awaitMembers(c, "n1:voter n2:voter n3:voter n4:voter")
	})
}

func TestAReplacementTakesTheVoteBeforeTheOldMemberLeaves(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		c.Servers()[2].LosePower()
		join(t, c, admin.Joiner{Replaces: "n3"})
		awaitMembers(c, "n1:voter n2:voter n4:voter")
		c.Start(c.Servers()[2]) // it has missed its removal
		if err := stoppedItself(c, c.Servers()[2]); !errors.Is(err, raftfsm.ErrRemoved) {
			t.Fatal(err)
		}
	})
}

func TestAMemberThatMovedIsFollowed(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		moved := admin.Joiner{ID: "n3", Address: "n3:7002"}
		testaid.Check(t, c.Leader().Node().AddMember(t.Context(), moved))
		submit(t, c.Leader(), bid("a"))
		if m := c.Settle().Members[2]; m.Address != moved.Address || m.Suffrage != protocol.SuffrageVoter {
			t.Fatalf("got %+v", m)
		}
	})
}

func TestOneNodeAloneCanBeReplaced(t *testing.T) {
	onMarket(t, sim.Options{Founders: 1}, func(t *testing.T, c *sim.Cluster) {
		s := join(t, c, admin.Joiner{Replaces: "n1"})
		awaitMembers(c, "n2:voter")
		submit(t, s, bid("a"))
		verify(t, s)
	})
}

func TestARemovedLeaderHandsOverStopsAndStaysStopped(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		testaid.Check(t, leader.Node().RemoveMember(t.Context(), leader.ID))
		if err := stoppedItself(c, leader); !errors.Is(err, raftfsm.ErrRemoved) {
			t.Fatal(err)
		}
		if err := leader.Start(); !errors.Is(err, raftfsm.ErrRemoved) {
			t.Fatalf("a restart gave %v", err)
		}
		if submit(t, c.Leader(), bid("a")); strings.Contains(suffrages(c.Leader()), leader.ID) {
			t.Fatal(suffrages(c.Leader()))
		}
	})
}

func TestAChangeThatWouldLoseTheQuorumIsRefused(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		up, down, n := c.Others(leader)[0], c.Others(leader)[1], leader.Node()
		down.LosePower()
		refused(t, n.RemoveMember(t.Context(), up.ID), protocol.CodeConflict, "would lose the quorum")
		refused(t, n.RemoveMember(t.Context(), leader.ID), protocol.CodeConflict, "would lose the quorum")
		refused(t, n.RemoveMember(t.Context(), "n9"), protocol.CodeNotFound)
		testaid.Check(t, n.RemoveMember(t.Context(), down.ID))
		testaid.Check(t, n.RemoveMember(t.Context(), up.ID))
		refused(t, n.RemoveMember(t.Context(), leader.ID), protocol.CodeConflict, "no voter")
		submit(t, leader, bid("a"))
	})
}

func TestOnlyAnEmptyRunningNodeOfThatNameCanBeAdded(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		n, stranger := c.Leader().Node(), c.Add()
		add := func(j admin.Joiner) error { return n.AddMember(t.Context(), j) }
		refused(t, add(joiner(stranger)), protocol.CodeConflict, "start it first")
		refused(t, add(admin.Joiner{ID: "n 4", Address: "n4:1"}), protocol.CodeUnreadable, "node id")
		refused(t, add(admin.Joiner{ID: "n4", Address: "n4:1?standby=1"}), protocol.CodeUnreadable, "host:port")

		stranger.Bootstrap = map[string]string{stranger.ID: stranger.Address()}
		c.Start(stranger)
		submit(t, stranger, bid("its own"))
		refused(t, add(joiner(stranger)), protocol.CodeConflict, "belongs to cluster")
		refused(t, add(admin.Joiner{ID: "n7", Address: stranger.Address()}), protocol.CodeConflict, "this is node n4, not n7")
		if got := suffrages(c.Servers()[0]); got != "n1:voter n2:voter n3:voter" {
			t.Fatal(got)
		}
	})
}
