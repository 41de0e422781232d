package raftfsm_test

import (
	"testing"
	"time"

	"strikebook/internal/sim"
	"strikebook/protocol"
)

// startAuction returns the event that started an auction.
func startAuction(t *testing.T, s *sim.Server) protocol.Event {
	t.Helper()
	return awaitEvent(t, s, submit(t, s, auction("coa"))[0].Seq, protocol.EventAuctionStarted)
}

// endsOnTime checks that an auction of three seconds ends by one tick, promptly.
func endsOnTime(t *testing.T, c *sim.Cluster, started protocol.Event, since time.Time) {
	t.Helper()
	ended := awaitEvent(t, c.Up()[0], started.Seq, protocol.EventAuctionEnded)
	if took := time.Since(since); took < 3*time.Second || took > 3200*time.Millisecond {
		t.Errorf("the auction took %v of virtual time", took)
	}
	time.Sleep(time.Second)
	if last := c.Settle().Seq; ended.Reason != protocol.ReasonTimer || ended.Seq != started.Seq+1 || last != ended.Seq {
		t.Errorf("it started at seq %d, ended with %+v, and history ends at %d", started.Seq, ended, last)
	}
}

func TestAnAuctionEndsByATickWhenNothingElseComes(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		since := time.Now()
		endsOnTime(t, c, startAuction(t, c.Leader()), since)
	})
}

func TestAnAuctionEndsOnTimeUnderANewLeader(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		since, started := time.Now(), startAuction(t, c.Leader())
		time.Sleep(time.Second)
		c.Leader().Kill()
		endsOnTime(t, c, started, since)
	})
}

func TestAnAuctionEndsThoughEveryClockJumpsBack(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		since, started := time.Now(), startAuction(t, c.Leader())
		for _, s := range c.Servers() {
			s.SkewClock(-time.Hour)
		}
		c.Leader().Kill()
		endsOnTime(t, c, started, since)
	})
}

func TestAFloodOfRepeatsDoesNotKeepAnAuctionOpen(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader, repeat := c.Leader(), bid("again")
		repeat.Stream, repeat.N = "s", 1
		submit(t, leader, repeat)
		started := startAuction(t, leader)
		leader.SlowDisk(50 * time.Millisecond)
		for range 400 { // so the queue is never empty
			leader.Node().NewPipeline().Propose([]protocol.Command{repeat})
			time.Sleep(10 * time.Millisecond)
		}
		if leader.Node().Status().Seq == started.Seq {
			t.Fatal("the auction is still running")
		}
	})
}

func TestALeaderFarFromItsPeersDoesNotStampItsTimeAndHandsOver(t *testing.T) {
	for _, skew := range []time.Duration{time.Hour, -time.Hour} {
		onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
			time.Sleep(10 * time.Second)
			leader := c.Leader()
			leader.SkewClock(skew)
			at := submit(t, leader, bid("a"))[0].Events[0].At
			if off := time.Since(at.UTC()).Abs(); off > 50*time.Millisecond {
				t.Errorf("the command's time is %v from the true time", off)
			}
			c.Await("another node leads", func() bool { return c.Leader() != leader })
			time.Sleep(time.Second)
			for _, m := range c.Leader().Node().Status().Members {
				if m.ID == leader.ID && (time.Duration(m.ClockOffsetMS)*time.Millisecond-skew).Abs() > time.Second {
					t.Errorf("status says %+v", m)
				}
			}
		})
	}
}

func TestTheJournalFollowsAMajorityOfClocksForward(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		for _, s := range c.Others(c.Leader()) {
			s.SkewClock(time.Hour)
		}
		time.Sleep(time.Second)
		if at := submit(t, c.Leader(), bid("a"))[0].Events[0].At; (time.Until(at.UTC()) - time.Hour).Abs() > time.Second {
			t.Fatalf("the command's time is %v", at)
		}
	})
}
