package raftfsm_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"strikebook/internal/peer"
	"strikebook/internal/sim"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/raftfsm"
)

func TestAnyNodeTakesCommandsAndAllReachOneHash(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		seq := c.Settle().Seq
		for _, s := range c.Servers() {
			for i, reply := range submit(t, s, bid(s.ID+"a"), bid(s.ID+"b")) {
				seq++
				if want := s.ID + "ab"[i:i+1]; reply.Seq != seq || reply.Epoch != 1 || reply.Events[0].ID != want {
					t.Fatalf("got %+v, want seq %d with the events of %s", reply, seq, want)
				}
			}
		}
		c.Settle()
		time.Sleep(time.Second)
		for _, s := range c.Servers() {
			verify(t, s)
			for _, m := range s.Node().Status().Members {
				if m.Seq != seq || m.Lag != 0 || m.Agreement != protocol.HashAgrees || m.URL != "http://"+m.ID {
					t.Errorf("%s says %+v", s.ID, m)
				}
			}
		}
	})
}

func TestOneNodeAloneWorksAndRestarts(t *testing.T) {
	onMarket(t, sim.Options{Founders: 1}, func(t *testing.T, c *sim.Cluster) {
		s := c.Leader()
		seq := submit(t, s, bid("a"))[0].Seq
		s.LosePower()
		c.Start(s)
		if got := testaid.Must(readSeq(t, s)); got != seq {
			t.Fatalf("seq %d was acknowledged, and the node came back at %d", seq, got)
		}
	})
}

func TestAPipelineKeepsItsOrderAndSharesEntries(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		for _, s := range c.Servers() {
			before, line := c.Settle(), s.Node().NewPipeline()
			var proposals []*raftfsm.Proposal
			for i := range 1000 {
				proposals = append(proposals, line.Propose([]protocol.Command{bid(fmt.Sprint(s.ID, "-", i))}))
			}
			for i, p := range proposals {
				if reply := testaid.Must(p.Wait(t.Context()))[0]; reply.Seq != before.Seq+uint64(i)+1 || reply.Events[0].ID != fmt.Sprint(s.ID, "-", i) {
					t.Fatalf("proposal %d to %s got %+v", i, s.ID, reply)
				}
				p.Release()
			}
			if entries := c.Settle().Index - before.Index; entries > 2 {
				t.Errorf("what arrived during one write took %d entries", entries)
			}
		}
	})
}

func TestALoneCommandDoesNotWaitForCompany(t *testing.T) {
	onMarket(t, sim.Options{Founders: 1}, func(t *testing.T, c *sim.Cluster) {
		start := time.Now()
		if trade(t, c.Leader(), "a", 10); time.Since(start) != 0 {
			t.Fatalf("commands waited %v of virtual time, in which only timers run", time.Since(start))
		}
	})
}

func TestACommitTakesOneSyncAndWaitsForAMajorityWithTheLeaderInIt(t *testing.T) {
	const latency = 100 * time.Millisecond
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		leader := c.Leader()
		for i, slow := range [][]*sim.Server{{leader}, c.Others(leader), c.Servers()} {
			for _, s := range c.Servers() {
				if s.SlowDisk(0); slices.Contains(slow, s) {
					s.SlowDisk(latency)
				}
			}
			start := time.Now()
			if submit(t, leader, bid(fmt.Sprint(i))); time.Since(start) < latency || time.Since(start) >= 2*latency {
				t.Errorf("with %d slow disks it took %v of virtual time", len(slow), time.Since(start))
			}
			c.Settle()
		}
	})
}

func TestAnIdleExchangeWritesNothing(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		before := c.Settle()
		time.Sleep(20 * time.Second)
		testaid.Must(readSeq(t, c.Others(c.Leader())[0]))
		if after := c.Settle(); after.Index != before.Index || after.Term != before.Term {
			t.Fatalf("it went from %+v to %+v", before, after)
		}
	})
}

func TestBadCommandsAreRefusedBeforeTheJournal(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		s, before, voided := c.Leader(), c.Settle(), bid("v")
		voided.Voided = true
		refused(t, try(t, s, bid("a"), protocol.Command{}), protocol.CodeUnreadable, "command 2")
		refused(t, try(t, s, voided), protocol.CodeForbidden)
		refused(t, try(t, s, slices.Repeat([]protocol.Command{bid("a")}, peer.MaxCargoBytes/20)...), protocol.CodeTooLarge)
		if replies := submit(t, s); len(replies) != 0 || c.Settle().Index != before.Index {
			t.Fatal("something was journaled")
		}
	})
}

func TestOverloadIsRefusedAndNothingLaterInThatPipelineIsApplied(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		s, before := c.Leader(), c.Settle()
		s.SlowDisk(time.Millisecond)
		line, tick := s.Node().NewPipeline(), []protocol.Command{{Body: &protocol.Tick{}}}
		var taken []*raftfsm.Proposal
		for len(taken) < 1e6 {
			p := line.Propose(tick)
			select {
			case <-p.Done():
			default:
				taken = append(taken, p)
				continue
			}
			_, err := p.Wait(t.Context())
			if refused(t, err, protocol.CodeOverloaded) {
				t.Fatal("a refusal for overload has a known outcome")
			}
			break
		}
		for _, p := range taken {
			testaid.Must(p.Wait(t.Context()))
		}
		_, err := line.Propose(tick).Wait(t.Context())
		refused(t, err, protocol.CodeOverloaded, "earlier commands failed")
		if after := c.Settle(); after.Seq != before.Seq+uint64(len(taken)) || after.Term != before.Term {
			t.Fatalf("%d commands were taken, and it went from %+v to %+v", len(taken), before, after)
		}
	})
}

func TestEntriesAreBoundedInBytes(t *testing.T) {
	onMarket(t, sim.Options{Founders: 1}, func(t *testing.T, c *sim.Cluster) {
		s, before := c.Leader(), c.Settle()
		s.SlowDisk(time.Millisecond)
		commands := slices.Repeat([]protocol.Command{bid("same")}, 1000)
		size := len(commands) * len(commands[0].AppendPack(nil))
		var last *raftfsm.Proposal
		for range 40 {
			last = s.Node().NewPipeline().Propose(commands)
		}
		testaid.Must(last.Wait(t.Context()))
		if entries := c.Settle().Index - before.Index; int(entries) < 40*size/(256<<10) {
			t.Fatalf("%d bytes went into %d entries", 40*size, entries)
		}
	})
}

func TestWithNoQuorumErrorsArePromptAndSayWhatIsKnown(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		s := c.Leader()
		for _, other := range c.Others(s) {
			other.LosePower()
		}
		start := time.Now()
		if !refused(t, try(t, s, bid("a")), protocol.CodeNoLeader) {
			t.Error("a command in the leader's log may yet be committed")
		}
		if refused(t, try(t, s, bid("b")), protocol.CodeNoLeader, "2 of the 3 voters") {
			t.Error("a command that no leader took was not applied")
		}
		if waited := time.Since(start); waited > 6*time.Second {
			t.Errorf("the errors took %v", waited)
		}
		start = time.Now()
		_, err := readSeq(t, s)
		refused(t, err, protocol.CodeNoLeader)
		refused(t, try(t, s, bid("c")), protocol.CodeNoLeader)
		refused(t, s.Node().Ready(), protocol.CodeNoLeader)
		if waited := time.Since(start); waited > 0 {
			t.Errorf("a node long without a leader still waited %v", waited)
		}
	})
}

func TestTheRulesVersionRisesOnlyWhenEveryMemberSupportsIt(t *testing.T) {
	upgraded := map[string]bool{"n1": true, "n2": true}
	o := sim.Options{Tune: func(cfg *raftfsm.Config) {
		if upgraded[cfg.ID] {
			cfg.ClaimRules(2)
		}
	}}
	onMarket(t, o, func(t *testing.T, c *sim.Cluster) {
		raise := func(to int64) protocol.Command {
			return protocol.Command{Body: &protocol.Venue{Rules: protocol.Some(to)}}
		}
		before := c.Settle().Seq
		for _, s := range c.Servers() {
			refused(t, try(t, s, bid("a"), raise(2)), protocol.CodeUnsupported, "n3 supports only up to 1")
		}
		n1, n3 := c.Servers()[0], c.Servers()[2]
		testaid.Check(t, n3.Stop())
		refused(t, try(t, n1, raise(2)), protocol.CodeUnsupported, "n3 does not answer")
		if reply := submit(t, n1, raise(1))[0]; reply.Seq != before+1 {
			t.Fatalf("the version in force needs no one's word, and got %+v", reply)
		}

		// Once all claim it, it is journaled; and a node that cannot apply it stops.
		upgraded["n3"] = true
		c.Start(n3)
		c.Settle()
		leader := c.Leader()
		refused(t, try(t, leader, raise(2)), protocol.CodeUnavailable, "unknown")
		says(t, stoppedItself(c, leader), "raises the rules version to 2", "upgrade")
	})
}
