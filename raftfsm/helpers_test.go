package raftfsm_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"strikebook/internal/admin"
	"strikebook/internal/history"
	"strikebook/internal/sample"
	"strikebook/internal/sim"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/raftfsm"
	"strikebook/state"
)

var series = sample.Symbols(protocol.DefaultStart.UTC())

// onMarket runs a test on a cluster that lists the sample market.
func onMarket(t *testing.T, o sim.Options, test func(*testing.T, *sim.Cluster)) {
	sim.Run(t, o, func(t *testing.T, c *sim.Cluster) {
		submit(t, c.Leader(), sample.Market(protocol.DefaultStart.UTC())...)
		c.Settle()
		test(t, c)
	})
}

// compacting makes Raft forget its log at each snapshot.
var compacting = sim.Options{Tune: func(cfg *raftfsm.Config) { cfg.TrailingEntries = 1 }}

// bid returns an order that rests far from the market.
func bid(id string) protocol.Command {
	return protocol.Command{Body: &protocol.Order{
		Firm: sample.Broker, ID: id, Origin: protocol.Customer, Side: protocol.Buy, Qty: 1, Symbol: series.Call45, Price: protocol.Some[protocol.Price](50),
	}}
}

// auction returns a spread that starts an auction of three seconds.
func auction(id string) protocol.Command {
	return protocol.Command{Body: &protocol.Complex{
		Firm: sample.Broker, ID: id, Origin: protocol.Customer, Qty: 1, Price: protocol.Some[protocol.Price](110), COA: true,
		Legs: []protocol.Leg{{Symbol: series.Call45, Side: protocol.Buy, Ratio: 1}, {Symbol: series.Call50, Side: protocol.Sell, Ratio: 1}},
	}}
}

func submit(t *testing.T, s *sim.Server, commands ...protocol.Command) []protocol.Reply {
	t.Helper()
	replies, err := s.Node().Submit(t.Context(), commands)
	if err != nil {
		t.Fatalf("%s took no commands: %v", s.ID, err)
	}
	return replies
}

func try(t *testing.T, s *sim.Server, commands ...protocol.Command) error {
	_, err := s.Node().Submit(t.Context(), commands)
	return err
}

// trade sends bids, each in an entry of its own.
func trade(t *testing.T, s *sim.Server, prefix string, count int) {
	t.Helper()
	for i := range count {
		submit(t, s, bid(fmt.Sprint(prefix, i)))
	}
}

func snapshot(t *testing.T, servers ...*sim.Server) (last admin.SnapshotInfo) {
	t.Helper()
	for _, s := range servers {
		last = testaid.Must(s.Node().Snapshot(t.Context()))
	}
	return last
}

func readSeq(t *testing.T, s *sim.Server) (seq uint64, err error) {
	err = s.Node().Read(t.Context(), false, func(m *state.Machine) { seq = m.Seq() })
	return seq, err
}

// refused checks an error's code and wording, and reports whether its outcome is unknown.
func refused(t *testing.T, err error, code protocol.Code, phrases ...string) (unknown bool) {
	t.Helper()
	e, ok := errors.AsType[*protocol.Error](err)
	if !ok || e.Code != code {
		t.Fatalf("got %#v, want the code %s", err, code)
	}
	says(t, err, phrases...)
	return e.Unknown
}

func says(t *testing.T, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Fatalf("got %v, want an error that says %q", err, phrase)
		}
	}
}

// stoppedItself waits for a node to stop, and returns why.
func stoppedItself(c *sim.Cluster, s *sim.Server) error {
	n := s.Node()
	c.Await(s.ID+" stops itself", func() bool { return n.Err() != nil })
	return errors.Join(n.Err(), s.Stop())
}

// verify replays a node's history from seq 1.
func verify(t *testing.T, s *sim.Server) history.Report {
	t.Helper()
	report := testaid.Must(history.Verify(t.Context(), s.Node().History(), history.VerifyOptions{}))
	if status := s.Node().Status(); report.FirstSeq != 1 || len(report.Gaps) > 0 || report.End.Hash.String() != status.Hash {
		t.Fatalf("%s is at seq %d, hash %s, and its history gives %+v", s.ID, status.Seq, status.Hash, report)
	}
	return report
}

// events reads a node's feed from a cursor through a seq.
func events(t *testing.T, s *sim.Server, from protocol.Cursor, through uint64) (all []protocol.Event) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	sub := testaid.Must(s.Node().Subscribe(ctx, from))
	defer sub.Close()
	for sub.Position().Seq <= through {
		all = append(all, testaid.Must(sub.Next(ctx))...)
	}
	return all
}

// awaitEvent returns the first event of a kind, from a seq on.
func awaitEvent(t *testing.T, s *sim.Server, from uint64, kind protocol.EventKind) protocol.Event {
	t.Helper()
	for ; ; from++ {
		for _, e := range events(t, s, protocol.Cursor{Seq: from}, from) {
			if e.Kind == kind {
				return e
			}
		}
	}
}

func suffrages(s *sim.Server) string {
	var members []string
	for _, m := range s.Node().Status().Members {
		members = append(members, m.ID+":"+m.Suffrage)
	}
	return strings.Join(members, " ")
}
