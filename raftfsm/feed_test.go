package raftfsm_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"testing"
	"time"

	"strikebook/internal/history"
	"strikebook/internal/sim"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/raftfsm"
)

var forgetful = sim.Options{Tune: func(cfg *raftfsm.Config) { cfg.Rig.FeedEvents = 5 }}

func asJSON(events []protocol.Event) (lines []string) {
	for i := range events {
		lines = append(lines, string(events[i].AppendJSON(nil)))
	}
	return lines
}

func TestAFeedResumesAtAnyEventOnAnyNode(t *testing.T) {
	for _, o := range []sim.Options{{}, forgetful} {
		onMarket(t, o, func(t *testing.T, c *sim.Cluster) {
			var want []protocol.Event
			for i := range 6 {
				want = append(want, submit(t, c.Leader(), bid(fmt.Sprint(i)))[0].Events...)
				snapshot(t, c.Servers()[i%3])
			}
			last := want[len(want)-1].Seq
			for i, e := range want {
				from := protocol.Cursor{Epoch: 1, Seq: e.Seq, I: e.I}.Next()
				if got := events(t, c.Servers()[i%3], from, last); !reflect.DeepEqual(asJSON(got), asJSON(want[i+1:])) {
					t.Fatalf("from %v it gave %v", from, asJSON(got))
				}
			}
		})
	}
}

func TestAFeedFromNowGivesOnlyWhatFollowsAndSurvivesATimeout(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		follower := c.Others(c.Leader())[0]
		submit(t, c.Leader(), bid("old"))
		sub := testaid.Must(follower.Node().Subscribe(t.Context(), protocol.Cursor{}))
		defer sub.Close()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if got, err := sub.Next(ctx); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("got %v, %v", got, err)
		}
		submit(t, c.Leader(), bid("new"))
		if got := testaid.Must(sub.Next(t.Context())); got[0].ID != "new" || sub.Position().Epoch != 1 {
			t.Fatalf("got %v", got)
		}
	})
}

func TestStalledReadersHoldNothingUpAndMissNothing(t *testing.T) {
	onMarket(t, forgetful, func(t *testing.T, c *sim.Cluster) {
		s := c.Leader()
		trade(t, s, "a", 400)
		subscribe := func() *raftfsm.Subscription {
			return testaid.Must(s.Node().Subscribe(t.Context(), protocol.Cursor{Seq: 1}))
		}
		var (
			stalled *raftfsm.Subscription
			got     []protocol.Event
		)
		for range 6 { // more than may replay at once
			stalled = subscribe()
			defer stalled.Close()
			c.Await("a place comes free", func() bool {
				first, err := stalled.Next(t.Context())
				if got = first; err != nil {
					refused(t, err, protocol.CodeOverloaded, "old events")
				}
				return err == nil
			})
		}
		trade(t, s, "b", 50)
		time.Sleep(time.Minute)
		last := c.Settle().Seq
		for stalled.Position().Seq <= last {
			got = append(got, testaid.Must(stalled.Next(t.Context()))...)
		}
		if want := events(t, c.Others(s)[0], protocol.Cursor{Seq: 1}, last); !reflect.DeepEqual(asJSON(got), asJSON(want)) {
			t.Fatalf("it read %d events of %d", len(got), len(want))
		}
	})
}

func TestAFeedOnANodeThatIsCutOffEnds(t *testing.T) {
	onMarket(t, sim.Options{}, func(t *testing.T, c *sim.Cluster) {
		s := c.Others(c.Leader())[0]
		sub := testaid.Must(s.Node().Subscribe(t.Context(), protocol.Cursor{}))
		defer sub.Close()
		c.Isolate(s, sim.Link{Cut: true})
		_, err := sub.Next(t.Context())
		refused(t, err, protocol.CodeNoLeader)
	})
}

func TestAFeedFromPrunedHistorySaysWhereItBegins(t *testing.T) {
	onMarket(t, forgetful, func(t *testing.T, c *sim.Cluster) {
		s := c.Leader()
		base := snapshot(t, s).Seq
		trade(t, s, "a", 10)
		d := testaid.Must(s.Node().History().Describe())
		testaid.Must(s.Node().History().Prune(history.PruneRequest{Backup: history.Window{Cluster: d.Cluster, Head: d.Head, Last: d.Head.Index}, ThroughSeq: base}))
		_, err := s.Node().Subscribe(t.Context(), protocol.Cursor{Seq: base})
		refused(t, err, protocol.CodeHistoryPruned, fmt.Sprint("from seq ", base+1))
		if got := events(t, s, protocol.Cursor{Seq: base + 1}, base+1); got[0].ID != "a0" {
			t.Fatalf("got %v", got)
		}
	})
}
