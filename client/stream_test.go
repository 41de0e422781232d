package client_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"strikebook/client"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

func cancel(id any) *protocol.Cancel { return &protocol.Cancel{Firm: "BRK", ID: fmt.Sprint(id)} }

func idOf(c *protocol.Command) string {
	_, id := c.Owner()
	return id
}

func patiently(t *testing.T) context.Context {
	ctx, stop := context.WithTimeout(t.Context(), testaid.Patience)
	t.Cleanup(stop)
	return ctx
}

func wantError(t *testing.T, err error, code protocol.Code, unknown bool) {
	t.Helper()
	if got, ok := errors.AsType[*protocol.Error](err); !ok || got.Code != code || got.Unknown != unknown {
		t.Fatalf("got %#v (%v), want code %s with Unknown=%t", got, err, code, unknown)
	}
}

func mustSend(t *testing.T, c *client.Client, id any) protocol.Reply {
	t.Helper()
	reply, err := c.Send(patiently(t), cancel(id))
	if err != nil {
		t.Fatal(err)
	}
	return reply
}

func TestAStreamAppliesEachCommandOnceAndInOrderThroughManyFailovers(t *testing.T) {
	f, random := newFakeCluster(t), rand.New(rand.NewPCG(1, 2))
	f.fault = func(node int, _ *protocol.Command) fault {
		if random.IntN(150) > 0 {
			return none
		}
		f.elect(node + 1)
		return []fault{dieBefore, dieAfter, sayGoodbye}[random.IntN(3)]
	}
	stream := f.client(t, client.Config{}).NewStream(client.StreamConfig{Window: 50})
	defer stream.Close()
	ctx := patiently(t)
	var want []string
	var answered, repeats uint64
	for i := range 5000 {
		want = append(want, fmt.Sprint(i))
		err := stream.Send(ctx, protocol.Command{Body: cancel(i)}, func(r protocol.Reply) {
			if answered++; r.Error != nil || r.Seq != answered || r.Seq != uint64(i+1) {
				t.Errorf("command %d: reply %d is %+v", i, answered, r)
			}
			if r.Duplicate {
				repeats++
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := stream.Flush(ctx); err != nil {
		t.Fatal(err)
	}
	f.locked(func() {
		if !slices.Equal(f.applied, want) || answered != 5000 || repeats == 0 {
			t.Errorf("%d applied, %d answered, %d of them repeats", len(f.applied), answered, repeats)
		}
	})
}

func TestAClientThatKnowsOneNodeLeavesItWhenItFreezes(t *testing.T) {
	f := newFakeCluster(t)
	f.fault = func(node int, _ *protocol.Command) fault {
		if node != 0 {
			return none
		}
		f.frozen[0] = true
		f.elect(2)
		return freezeAfter
	}
	if reply := mustSend(t, f.client(t, client.Config{URLs: f.urls[:1]}), "a"); !reply.Duplicate || reply.Seq != 1 {
		t.Errorf("got %+v, want the first reply again", reply)
	}
}

func TestAClientMovesFromAFollowerToTheLeader(t *testing.T) {
	f := newFakeCluster(t)
	c := f.client(t, client.Config{URLs: f.urls[1:2]})
	testaid.Eventually(t, "the leader takes the commands", func() (moved bool) {
		mustSend(t, c, "a")
		f.locked(func() { moved = f.served[len(f.served)-1] == 0 })
		return moved
	})
}

func TestTheFirstErrorStopsAStreamSoThatNothingOvertakesIt(t *testing.T) {
	f := newFakeCluster(t)
	f.fault = func(_ int, c *protocol.Command) fault {
		if idOf(c) == "2" {
			return forbid
		}
		return none
	}
	stream := f.client(t, client.Config{}).NewStream(client.StreamConfig{})
	defer stream.Close()
	queued, failed := 0, 0
	for i := range 200 {
		if stream.Send(t.Context(), protocol.Command{Body: cancel(i)}, func(r protocol.Reply) {
			if r.Error != nil && !r.Error.Unknown {
				failed++
			}
		}) == nil {
			queued++
		}
	}
	wantError(t, stream.Flush(patiently(t)), protocol.CodeForbidden, false)
	wantError(t, stream.Send(t.Context(), protocol.Command{Body: cancel("late")}, nil), protocol.CodeForbidden, false)
	f.locked(func() {
		if !slices.Equal(f.applied, []string{"0", "1"}) || failed != queued-2 {
			t.Errorf("applied %q; %d of %d failed for certain", f.applied, failed, queued)
		}
	})
}

func TestOneCallersForbiddenCommandDoesNotFailAnothers(t *testing.T) {
	f := newFakeCluster(t)
	f.fault = func(_ int, c *protocol.Command) fault {
		if idOf(c) == "bad" {
			return forbid
		}
		return none
	}
	c, ctx := f.client(t, client.Config{}), patiently(t)
	var callers sync.WaitGroup
	for caller := range 8 {
		callers.Go(func() {
			for i := range 20 {
				id := fmt.Sprint(caller, ".", i)
				if caller == 0 {
					id = "bad"
				}
				if _, err := c.Send(ctx, cancel(id)); (err != nil) != (caller == 0) {
					t.Errorf("%s: %v", id, err)
				}
			}
		})
	}
	callers.Wait()
	f.locked(func() {
		if distinct := slices.Compact(slices.Sorted(slices.Values(f.applied))); len(f.applied) != 140 || len(distinct) != 140 {
			t.Errorf("%d applied and %d distinct, want 140", len(f.applied), len(distinct))
		}
	})
}

func TestGivingUpSaysWhetherTheCommandMayHaveBeenApplied(t *testing.T) {
	for outcome, unknown := range map[fault]bool{sayGoodbye: false, dieAfter: true} {
		f := newFakeCluster(t)
		f.fault = func(int, *protocol.Command) fault {
			f.refusal = &protocol.Error{Code: protocol.CodeUnauthorized, Message: "revoked"}
			return outcome
		}
		_, err := f.client(t, client.Config{}).Send(patiently(t), cancel("a"))
		wantError(t, err, protocol.CodeUnauthorized, unknown)
	}
}

func TestWithNoLeaderSendGivesUpAndALaterOneWorks(t *testing.T) {
	f := newFakeCluster(t)
	f.leader = -1
	c := f.client(t, client.Config{Timeout: 300 * time.Millisecond})
	testaid.Eventually(t, "it fails for want of a leader", func() bool {
		_, err := c.Send(t.Context(), cancel("a"))
		failure, _ := errors.AsType[*protocol.Error](err)
		if failure == nil || failure.Unknown {
			t.Fatalf("got %v, want a certain failure", err)
		}
		return failure.Code == protocol.CodeNoLeader
	})
	f.locked(func() { f.elect(1) })
	testaid.Eventually(t, "a command gets through", func() bool {
		_, err := c.Send(t.Context(), cancel("b"))
		return err == nil
	})
}

func TestAClientFromBeyondTheSurvivingHistoryIsToldSoEveryTime(t *testing.T) {
	f := newFakeCluster(t)
	f.fault = func(_ int, c *protocol.Command) fault {
		if idOf(c) != "after" {
			return none
		}
		f.refusal = &protocol.Error{Code: protocol.CodeHistoryLost, Message: "lost"}
		return dieBefore
	}
	c := f.client(t, client.Config{})
	mustSend(t, c, 1)
	mustSend(t, c, 2)
	for _, unknown := range []bool{true, false} {
		_, err := c.Send(patiently(t), cancel("after"))
		wantError(t, err, protocol.CodeHistoryLost, unknown)
	}
	f.locked(func() {
		if f.seen[0] != "" || f.seen[len(f.seen)-1] != "1.2" {
			t.Errorf("the client said that it had seen %q", f.seen)
		}
	})
}

func TestAMalformedCommandIsRefusedAtOnceAndUsesNoNumber(t *testing.T) {
	c := newFakeCluster(t).client(t, client.Config{})
	_, err := c.Send(t.Context(), &protocol.Cancel{Firm: "TOO LONG", ID: "a"})
	wantError(t, err, protocol.CodeUnreadable, false)
	if reply := mustSend(t, c, "a"); reply.Seq != 1 {
		t.Errorf("seq %d", reply.Seq)
	}
}

func TestClosingFailsWhatIsUnanswered(t *testing.T) {
	f, arrived := newFakeCluster(t), make(chan struct{})
	f.fault = func(int, *protocol.Command) fault { close(arrived); return freezeAfter }
	c := f.client(t, client.Config{})
	go func() { <-arrived; c.Close() }()
	_, err := c.Send(patiently(t), cancel("a"))
	wantError(t, err, protocol.CodeUnavailable, true)
	if _, err := c.Send(patiently(t), cancel("b")); err == nil {
		t.Error("a closed client sent a command")
	}
}
