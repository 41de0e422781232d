package raftfsm_test

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"strikebook/internal/admin"
	"strikebook/internal/sim"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/raftfsm"
)

// untilAcknowledged returns how long a client of s goes without service.
func untilAcknowledged(t *testing.T, c *sim.Cluster, s *sim.Server) time.Duration {
	t.Helper()
	start := time.Now()
	c.Await("a command is acknowledged", func() bool { return try(t, s, protocol.Command{Body: &protocol.Tick{}}) == nil })
	return time.Since(start)
}

func TestAKilledLeaderIsReplacedWithoutWaitingForATimeout(t *testing.T) {
	for _, founders := range []int{3, 5} {
		onMarket(t, sim.Options{Founders: founders}, func(t *testing.T, c *sim.Cluster) {
			for round := range 10 {
				leader, before := c.Leader(), c.Settle()
				// Each round finds an entry at another point of its way.
				leader.Node().NewPipeline().Propose([]protocol.Command{bid(fmt.Sprint(round))})
				time.Sleep(time.Duration(round) * 70 * time.Microsecond)
				leader.Kill()
				if took := untilAcknowledged(t, c, c.Up()[round%2]); took > 100*time.Millisecond {
					t.Fatalf("it took %v of virtual time", took)
				}
				if c.Start(leader); c.Settle().Term != before.Term+1 {
					t.Fatal("it took more than one election")
				}
			}
		})
	}
}

func TestASilentLeaderIsReplacedAfterTheTimeout(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		c.Leader().LosePower()
		if took := untilAcknowledged(t, c, c.Up()[0]); took < 800*time.Millisecond || took > 3*time.Second {
			t.Fatalf("it took %v of virtual time", took)
		}
	})
}

func TestOneFollowerThatCannotReachTheLeaderCausesNoElection(t *testing.T) {
	for _, link := range []sim.Link{{Refuse: true}, {Cut: true}} {
		onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
			leader, before := c.Leader(), c.Settle()
			follower := c.Others(leader)[0]
			c.Net.Set(follower.ID, leader.ID, link)
			c.Net.Set(leader.ID, follower.ID, link)
			time.Sleep(10 * time.Second)
			c.Net.Heal()
			// Without pre-vote it would come back with a higher term.
			if after := c.Settle(); after.Term != before.Term {
				t.Fatalf("the term went from %d to %d", before.Term, after.Term)
			}
		})
	}
}

func TestALeaderIsElectedWhenBothFollowersStopAndOneComesBack(t *testing.T) {
	for back := range 2 {
		onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
			leader := c.Leader()
			followers := c.Others(leader)
			for _, s := range followers {
				testaid.Check(t, s.Stop())
			}
			refused(t, try(t, leader, bid("in doubt")), protocol.CodeNoLeader)
			time.Sleep(time.Minute)
			c.Start(followers[back])
			if took := untilAcknowledged(t, c, followers[back]); took > 3*time.Second {
				t.Fatalf("it took %v of virtual time", took)
			}
		})
	}
}

func TestAFollowerLongDownCountsTowardsAQuorumAtOnce(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		followers := c.Others(leader)
		followers[0].Kill()
		time.Sleep(47 * time.Second) // Raft's own backoff would be at ten seconds
		c.Start(followers[0])
		followers[1].Kill()
		if took := untilAcknowledged(t, c, leader); took > 200*time.Millisecond {
			t.Fatalf("it took %v of virtual time", took)
		}
	})
}

func TestALeaderWhoseDiskStallsGivesWay(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		leader.SlowDisk(5 * time.Minute)
		if took := untilAcknowledged(t, c, c.Others(leader)[0]); took > 10*time.Second {
			t.Fatalf("it took %v of virtual time", took)
		}
	})
}

func TestARollingRestartFailsNoCommand(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		for round := range 6 {
			leader := c.Leader()
			ctx, stop := context.WithCancel(t.Context())
			var clients sync.WaitGroup
			for _, s := range c.Others(leader) {
				clients.Go(func() {
					for i := 0; ctx.Err() == nil; i++ {
						if err := try(t, s, bid(fmt.Sprint(s.ID, round, "-", i))); err != nil {
							t.Errorf("a client of %s got %v", s.ID, err)
						}
					}
				})
			}
			time.Sleep(5*time.Millisecond + time.Duration(round)*130*time.Microsecond)
			own := leader.Node().NewPipeline().Propose([]protocol.Command{bid(fmt.Sprint("own", round))})
			start := time.Now()
			testaid.Check(t, leader.Stop())
			testaid.Must(own.Wait(t.Context()))
			if c.Leader(); time.Since(start) > 100*time.Millisecond {
				t.Errorf("the handover took %v of virtual time", time.Since(start))
			}
			stop()
			clients.Wait()
			c.Start(leader)
			c.Settle()
		}
	})
}

func TestLeadershipGoesToTheVoterNamed(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		for _, s := range c.Servers() {
			testaid.Check(t, c.Servers()[0].Node().TransferLeadership(t.Context(), s.ID))
			if got := c.Settle().ID; got != s.ID {
				t.Fatalf("%s leads, not %s", got, s.ID)
			}
		}
		refused(t, c.Leader().Node().TransferLeadership(t.Context(), "n9"), protocol.CodeNotFound)
	})
}

// hashicorp/raft#696
func TestTransfersThatFailLeaveWritesWorking(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		slow, dead := c.Others(leader)[0], c.Others(leader)[1]
		slow.SlowDisk(time.Minute)
		for i := range 3 {
			submit(t, leader, bid(fmt.Sprint(i)))
			refused(t, leader.Node().TransferLeadership(t.Context(), slow.ID), protocol.CodeConflict, "still leads")
		}
		submit(t, leader, bid("after"))
		dead.Kill()
		refused(t, leader.Node().TransferLeadership(t.Context(), dead.ID), protocol.CodeConflict, "does not answer")
	})
}

// hashicorp/raft#498
func TestEveryProposalEndsWhenItsNodeCloses(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		c.Isolate(leader, sim.Link{Cut: true})
		n := leader.Node()
		first := n.NewPipeline().Propose([]protocol.Command{bid("in the log")})
		time.Sleep(time.Millisecond)
		second := n.NewPipeline().Propose([]protocol.Command{bid("in the queue")})
		testaid.Check(t, leader.Stop())
		for p, unknown := range map[*raftfsm.Proposal]bool{first: true, second: false} {
			if _, err := p.Wait(t.Context()); err == nil || err.(*protocol.Error).Unknown != unknown { //nolint:errorlint // the type is promised
				t.Errorf("got %#v, want an error with Unknown %v", err, unknown)
			}
		}
		_, err := n.Submit(t.Context(), []protocol.Command{bid("late")})
		refused(t, err, protocol.CodeUnavailable, "shutting down")
	})
}

func TestADeposedLeaderServesNoRead(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		// Raft's VerifyLeader would take the standby's word for a majority.
		old, standby := c.Leader(), join(t, c, admin.Joiner{Standby: true})
		c.Isolate(old, sim.Link{Refuse: true})
		c.Isolate(standby, sim.Link{Refuse: true})
		c.Net.Set(old.ID, standby.ID, sim.Link{})
		c.Net.Set(standby.ID, old.ID, sim.Link{})
		untilAcknowledged(t, c, c.Others(old)[0])
		if old.Node().Status().Role != protocol.RoleLeader {
			t.Fatal("the old leader already knows, so this tests nothing")
		}
		_, err := readSeq(t, old)
		refused(t, err, protocol.CodeNoLeader)
	})
}

func TestAReadOnAFollowerHoldsWhatWasAcknowledged(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		follower := c.Others(leader)[0]
		follower.SlowDisk(300 * time.Millisecond)
		for i := range 3 {
			seq := submit(t, leader, bid(fmt.Sprint(i)))[0].Seq
			if got := testaid.Must(readSeq(t, follower)); got != seq {
				t.Fatalf("seq %d was acknowledged, and a read saw %d", seq, got)
			}
		}
	})
}

func TestANewLeaderReadsOnlyOnceItHasAppliedEarlierTerms(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		seq := submit(t, leader, bid("a"))[0].Seq
		leader.Kill() // before the followers hear of the commit
		for _, s := range c.Up() {
			s.SlowDisk(200 * time.Millisecond)
		}
		if got := testaid.Must(readSeq(t, c.Up()[0])); got != seq {
			t.Fatalf("seq %d was acknowledged, and a read saw %d", seq, got)
		}
	})
}

func TestACandidateThatLostToALeaderNowSilentVotesForAnother(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		loser, ahead := c.Others(leader)[0], c.Others(leader)[1]
		c.Isolate(loser, sim.Link{Refuse: true})
		c.Await("it stands", func() bool { return loser.Node().Status().Role == protocol.RoleCandidate })
		submit(t, leader, bid("that the loser lacks"))
		loser.Node().LoseTo(leader.Node())
		c.Isolate(leader, sim.Link{Cut: true})
		c.Net.Set(loser.ID, ahead.ID, sim.Link{})
		c.Net.Set(ahead.ID, loser.ID, sim.Link{})
		c.Await("the other leads", func() bool { return c.Leading() == ahead })
	})
}

func TestACandidateThatLostToALeaderNowDeadDoesNotDelayTheNext(t *testing.T) {
	for which := range 2 { // one of the two is the node that should stand
		onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
			leader := c.Leader()
			loser := c.Others(leader)[which]
			c.Settle()
			c.Isolate(loser, sim.Link{Refuse: true})
			c.Await("it stands", func() bool { return loser.Node().Status().Role == protocol.RoleCandidate })
			loser.Node().LoseTo(leader.Node())
			c.Net.Heal()
			time.Sleep(300 * time.Millisecond)
			if role := loser.Node().Status().Role; role != protocol.RoleFollower {
				t.Errorf("it has a leader, and says that it is a %s", role)
			}
			leader.Kill()
			if took := untilAcknowledged(t, c, loser); took > 100*time.Millisecond {
				t.Fatalf("it took %v of virtual time", took)
			}
		})
	}
}

func TestATransferWaitsForAnHeirThatIsBrieflySilent(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		heir := c.Others(leader)[0]
		c.Settle()
		c.Isolate(heir, sim.Link{Cut: true})
		time.AfterFunc(600*time.Millisecond, c.Net.Heal)
		testaid.Check(t, leader.Node().TransferLeadership(t.Context(), heir.ID))
		if c.Leader() != heir {
			t.Errorf("%s leads", c.Leader().ID)
		}
	})
}
