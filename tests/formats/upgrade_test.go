package formats

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"strikebook/internal/local"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/state"
)

const nextRules = state.SupportedRules + 1

// nextRelease builds both programs as docs/contributing.md would have them: with
// a new rules version, and one rule behind it. Under that rule, a simple order
// trades by time, whatever the class's algorithm. Only the build sees the edits.
func nextRelease(t *testing.T) (core, replay string) {
	dir, replace := t.TempDir(), map[string]string{}
	for file, edit := range map[string][2]string{
		"state/execute.go": {
			fmt.Sprint("const SupportedRules = ", state.SupportedRules),
			fmt.Sprint("const SupportedRules = ", nextRules),
		},
		"matching/simple.go": {
			"x.allocate(o.leaves).bySection2(l, b.policy())",
			fmt.Sprintf("p := b.policy(); if x.rules >= %d { p.method = protocol.RulePriceTime }; x.allocate(o.leaves).bySection2(l, p)", nextRules),
		},
	} {
		path := testaid.Must(filepath.Abs(filepath.Join("../..", file)))
		source := string(testaid.Must(os.ReadFile(path)))
		if strings.Count(source, edit[0]) != 1 {
			t.Fatalf("%s no longer has %q once; move this test's edit to where that went", file, edit[0])
		}
		replace[path] = filepath.Join(dir, filepath.Base(file))
		testaid.Check(t, os.WriteFile(replace[path], []byte(strings.Replace(source, edit[0], edit[1], 1)), 0o600))
	}
	overlay := filepath.Join(dir, "overlay.json")
	testaid.Check(t, os.WriteFile(overlay, testaid.Must(json.Marshal(object{"Replace": replace})), 0o600))
	return testaid.Variant(t, "core", "next", "-overlay", overlay), testaid.Variant(t, "replay", "next", "-overlay", overlay)
}

func TestARollingUpgradeChangesTheRulesAndNotThePast(t *testing.T) {
	t.Parallel()
	oldCore := testaid.Program(t, "core")
	newCore, newReplay := nextRelease(t)
	x := startRollout(t, oldCore)
	n1, n2, n3 := x.Nodes[0], x.Nodes[1], x.Nodes[2]
	x.refuseToRaise(n1, "n1")

	// Until the version is raised, a node can go back, with a snapshot of the new release's.
	x.restart(n1, newCore)
	x.snapshot()
	x.restart(n1, oldCore)

	x.restart(n1, newCore)
	x.refuseToRaise(n1, "n2")
	x.restart(n2, newCore)
	x.refuseToRaise(n3, "n3")
	x.refuseToRaise(n2, "n3")
	x.restart(n3, newCore)
	raisedAt := x.raise()

	// The old release meets the new version first in the journal, and then in a snapshot.
	testaid.Eventually(t, "n3 applies the new version", func() bool {
		status, err := n3.Status(t.Context())
		return err == nil && status.Rules == nextRules
	})
	testaid.Check(t, n3.Stop())
	inJournal := []string{fmt.Sprintf("seq %d raises the rules version to %d", raisedAt, nextRules), "upgrade"}
	wantRefusal(t, inJournal, "core", serve(n3.ID, n3.Dir)...)
	wantRefusal(t, inJournal, "replay", "verify", n3.Dir)
	x.restart(n3, newCore)
	x.buyer.stop()
	x.buyer.wantRuleChange(raisedAt)
	live := x.agree()
	if live.Rules != nextRules {
		t.Errorf("rules version %d is in force, want %d", live.Rules, nextRules)
	}
	x.snapshot()
	testaid.Check(t, x.Stop())
	wantRefusal(t, []string{fmt.Sprintf("is at rules version %d", nextRules), "upgrade"}, "core", serve(n3.ID, n3.Dir)...)

	// Each journal holds the hashes that the old release recorded, from the frozen ones on.
	for _, node := range x.Nodes {
		wantHistory(t, newReplay, node.Dir, live)
	}
	wantFrozenEvents(t, 1, testaid.Output(t, "", newReplay, "events", n3.Dir, "--to", fmt.Sprint(frozenSeq), "--json"))
}

// A rollout is a trading cluster whose program is a link, so that it can be
// replaced as an operator would.
type rollout struct {
	exchange
	installed string
	buyer     *buyer
}

func startRollout(t *testing.T, core string) rollout {
	installed := filepath.Join(t.TempDir(), "core")
	testaid.Check(t, os.Symlink(core, installed))
	x := restore(t, installed)
	return rollout{x, installed, startBuyer(x)}
}

func (x rollout) restart(node *local.Node, core string) {
	x.t.Helper()
	testaid.Check(x.t, node.Stop())
	x.buyer.awaitMore()
	testaid.Check(x.t, os.Remove(x.installed))
	testaid.Check(x.t, os.Symlink(core, x.installed))
	testaid.Check(x.t, node.Start())
	testaid.Check(x.t, x.AwaitReady(x.t.Context()))
	x.buyer.awaitMore()
}

func (x rollout) tryToRaise() testaid.Result {
	return x.try(fmt.Sprintf(`{"type":"venue","rules":%d}`, nextRules), "send", "-", "--json")
}

// refuseToRaise has that leader turn the new version down because of an old
// member. On a busy machine, it may first find that some member does not answer.
func (x rollout) refuseToRaise(leader *local.Node, old string) {
	x.t.Helper()
	testaid.Eventually(x.t, leader.ID+" leads", func() bool { return x.try("", "member", "transfer", leader.ID).Status == 0 })
	testaid.Eventually(x.t, "the refusal names "+old, func() bool {
		r := x.tryToRaise()
		if r.Status == 0 {
			x.t.Fatalf("the version was raised while %s was old:\n%s", old, r.Stdout)
		}
		return strings.Contains(r.Stdout+r.Stderr, fmt.Sprintf("%s supports only up to %d", old, state.SupportedRules))
	})
}

// raise returns the seq that put the new version in force.
func (x rollout) raise() uint64 {
	var r testaid.Result
	testaid.Eventually(x.t, "the version is raised", func() bool {
		r = x.tryToRaise()
		return r.Status == 0
	})
	return decodeLines[protocol.Event](x.t, r.Stdout)[0].Seq
}

// A buyer keeps buying two contracts from two equal quotes. Pro rata, that
// makes two trades; by time, one.
type buyer struct {
	t       *testing.T
	stop    func()
	bought  atomic.Int64
	replies []protocol.Reply // to be read once it has stopped
}

func startBuyer(x exchange) *buyer {
	const symbol = "UPG991218C00010000"
	x.core(`{"type":"class","class":"UPG","algorithm":"pro_rata","market_makers":["MM1","MM2"]}
		{"type":"list","symbols":["`+symbol+`"]}
		{"type":"quote","firm":"MM1","symbol":"`+symbol+`","ask":"1.00","ask_qty":900000}
		{"type":"quote","firm":"MM2","symbol":"`+symbol+`","ask":"1.00","ask_qty":900000}`, "send", "-")
	var (
		b             = &buyer{t: x.t}
		running       sync.WaitGroup
		going, finish = context.WithCancel(x.t.Context())
	)
	running.Go(func() {
		cl, pace := x.Client(), time.Tick(20*time.Millisecond)
		defer cl.Close()
		for ; going.Err() == nil; <-pace {
			reply, err := cl.Send(x.t.Context(), &protocol.Order{
				Firm: "RET", ID: fmt.Sprint("buy-", len(b.replies)), Origin: protocol.Customer, Side: protocol.Buy, Qty: 2, Symbol: symbol,
			})
			if err != nil && going.Err() == nil {
				x.t.Errorf("order %d failed: %v", len(b.replies), err)
			}
			b.replies = append(b.replies, reply)
			b.bought.Add(1)
		}
	})
	b.stop = func() { finish(); running.Wait() }
	x.t.Cleanup(b.stop)
	b.awaitMore()
	return b
}

// awaitMore waits for the answer to an order that is not yet sent.
func (b *buyer) awaitMore() {
	b.t.Helper()
	before := b.bought.Load()
	testaid.Eventually(b.t, "trading goes on", func() bool { return b.bought.Load() >= before+2 })
}

func (b *buyer) wantRuleChange(raisedAt uint64) {
	b.t.Helper()
	for _, reply := range b.replies {
		var got []string
		for _, e := range reply.Events {
			if e.Kind == protocol.EventTrade && e.BuyFirm == "RET" {
				got = append(got, fmt.Sprint(e.SellFirm, " ", e.Qty))
			}
		}
		want := "MM1 1, MM2 1"
		if reply.Seq > raisedAt {
			want = "MM1 2"
		}
		if strings.Join(got, ", ") != want {
			b.t.Fatalf("the version was raised at seq %d, and seq %d bought from %q, want %s", raisedAt, reply.Seq, got, want)
		}
	}
}
