package raftfsm_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"strikebook/internal/admin"
	"strikebook/internal/explain"
	"strikebook/internal/history"
	"strikebook/internal/sample"
	"strikebook/internal/sim"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/raftfsm"
	"strikebook/state"
)

// corrupt slips an order into one node's book, behind the journal's back. Its
// hash stays right until a command meets that order.
func corrupt(t *testing.T, s *sim.Server) {
	t.Helper()
	testaid.Check(t, s.Node().Read(t.Context(), false, func(m *state.Machine) { m.Exchange().Apply(m.Seq(), m.Time(), bid("ghost").Body) }))
}

// diverge sends five commands, of which the third meets the corruption.
func diverge(t *testing.T, s *sim.Server) (seq uint64) {
	t.Helper()
	trade(t, s, "before", 7)
	cancel := protocol.Command{Body: &protocol.Cancel{Firm: sample.Broker, ID: "ghost"}}
	return submit(t, s, bid("a"), bid("b"), cancel, bid("c"), bid("d"))[2].Seq
}

func TestTheNodeInTheMinorityStopsNamesTheSeqAndStaysStopped(t *testing.T) {
	for _, role := range []string{"leader", "follower", "standby"} {
		onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
			wrong := c.Leader()
			sound := c.Others(wrong)[0]
			switch role {
			case "follower":
				wrong = c.Others(wrong)[1]
			case "standby":
				wrong = join(t, c, admin.Joiner{Standby: true})
			}
			corrupt(t, wrong)
			seq := diverge(t, c.Leader())
			_ = try(t, c.Leader(), bid("witnessed"))

			for _, err := range []error{stoppedItself(c, wrong), wrong.Start()} {
				if says(t, err, fmt.Sprintf("diverged at seq %d:", seq), "replay diff"); !errors.Is(err, raftfsm.ErrDiverged) {
					t.Fatal(err)
				}
			}
			untilAcknowledged(t, c, sound)
			trade(t, sound, "after", 3)
			if c.Settle(); len(c.Up()) != len(c.Servers())-1 {
				t.Fatalf("with a diverged %s, a sound node stopped too", role)
			}
			verify(t, sound)
			if got := firstDifferentPrint(t, wrong, sound, seq); got != seq {
				t.Fatalf("the directories part at seq %d, not %d", got, seq)
			}
		})
	}
}

// firstDifferentPrint compares two directories' records of one entry, as a diff does.
func firstDifferentPrint(t *testing.T, a, b *sim.Server, within uint64) (seq uint64) {
	t.Helper()
	var prints [2][]uint32
	for i, s := range []*sim.Server{a, b} {
		source := testaid.Must(history.Open(s.Disk(), sim.Dir))
		e, found, err := history.Locate(source, history.AtSeq(within))
		if testaid.Check(t, errors.Join(err, source.Close())); !found {
			t.Fatalf("%s has no record of seq %d", s.ID, within)
		}
		prints[i], seq = e.Record.Prints, e.Record.Seq-uint64(len(e.Record.Prints))+1
	}
	for i := 0; i < len(prints[0]) && prints[0][i] == prints[1][i]; i++ {
		seq++
	}
	return seq
}

func TestTwoNodesThatDisagreeWaitForTheThird(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		wrong := c.Leader()
		sound, absent := c.Others(wrong)[0], c.Others(wrong)[1]
		absent.Kill()
		corrupt(t, wrong)
		diverge(t, wrong)
		time.Sleep(5 * time.Second)
		for _, s := range []*sim.Server{wrong, sound} {
			testaid.Check(t, s.Node().Err())
			refused(t, try(t, s, bid("held")), protocol.CodeUnavailable, "different chain hashes")
			_, err := readSeq(t, s)
			refused(t, err, protocol.CodeUnavailable, "different chain hashes")
			refused(t, s.Node().Read(t.Context(), true, func(*state.Machine) {}), protocol.CodeUnavailable, "different chain hashes")
		}
		c.Start(absent)
		says(t, stoppedItself(c, wrong), "diverged")
		untilAcknowledged(t, c, sound)
	})
}

// bomb panics when the exchange explains anything.
func bomb(explain.Note) { panic("boom") }

func TestAPanicInTheMachineStopsTheNodeWithTheSeqAndTheWayOut(t *testing.T) {
	onMarket(t, sim.Options{Founders: 1}, func(t *testing.T, c *sim.Cluster) {
		s, before := c.Leader(), c.Settle()
		testaid.Check(t, s.Node().Read(t.Context(), false, func(m *state.Machine) { m.Exchange().Observe(bomb) }))
		tick := protocol.Command{Body: &protocol.Tick{}}
		if !refused(t, try(t, s, tick, auction("boom"), tick), protocol.CodeUnavailable) {
			t.Error("the commands are in the journal")
		}
		guilty := before.Seq + 2
		says(t, stoppedItself(c, s), fmt.Sprintf("seq %d crashed", guilty), fmt.Sprintf("core recover --data /data --void %d", guilty))

		recoverDir(t, s, guilty)
		c.Start(s)
		c.Settle()
		if e := awaitEvent(t, s, guilty, protocol.EventRejected); e.Code != protocol.CodeVoided {
			t.Fatalf("got %+v", e)
		}
	})
}
