package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"strikebook/internal/load"
	"strikebook/internal/testaid"
	"strikebook/ops/backup"
	"strikebook/protocol"
)

const (
	call45 = "XYZ990116C00045000"
	call50 = "XYZ990116C00050000"

	// The legs make the 45/50 spread 0.80 bid, 1.20 offered.
	market = `{"type":"class","class":"XYZ","algorithm":"price_time","market_makers":["MM1","MM2"],"coa_interval":"3s"}
{"type":"list","symbols":["` + call45 + `","` + call50 + `"]}
{"type":"quote","firm":"MM1","symbol":"` + call45 + `","bid":"2.00","bid_qty":100,"ask":"2.20","ask_qty":100}
{"type":"quote","firm":"MM1","symbol":"` + call50 + `","bid":"1.00","bid_qty":100,"ask":"1.20","ask_qty":100}
`
)

func spread(firm, id, side string, qty int, more string) string {
	other := map[string]string{"buy": "sell", "sell": "buy"}[side]
	return fmt.Sprintf(`{"type":"complex","firm":%q,"id":%q,"origin":"broker_dealer","qty":%d,%s,"legs":[{"symbol":%q,"side":%q},{"symbol":%q,"side":%q}]}`+"\n",
		firm, id, qty, more, call45, side, call50, other)
}

// fills lists the complex fills of those who bought.
func fills(events []protocol.Event) string {
	var list []string
	for _, e := range events {
		if e.Kind == protocol.EventComplexFill && e.Price.Value > 0 {
			list = append(list, fmt.Sprintf("%s/%s %d at %s", e.Firm, e.ID, e.Qty, e.Price.Value))
		}
	}
	return strings.Join(list, ", ")
}

func TestGTCSpreadsKeepTheirPriorityThroughAPowerCutACloseAndASnapshot(t *testing.T) {
	x := startExchange(t)
	const gtc = `"price":"1.00","tif":"gtc"`
	x.send(market + spread("C", "first", "buy", 5, gtc) + spread("D", "day", "buy", 5, `"price":"1.00"`) + spread("A", "second", "buy", 5, gtc))

	sender := startJob(t, "send", writeFile(t, day(8000)+halt), "--json", x.Flag(), patient)
	acknowledged := sender.read(3000)
	x.powerCut()
	acknowledged += sender.finish(0)

	x.send(spread("B", "third", "buy", 5, gtc) + fmt.Sprintf(`{"type":"close","date":%q}`, time.Now().UTC().Format(time.DateOnly)))
	closed := x.agree()
	x.core("snapshot")
	x.powerCut()
	if restored := x.agree(); restored.SnapshotSeq != closed.Seq || restored.Hash != closed.Hash {
		t.Errorf("the nodes came back as %+v, not from the snapshot at seq %d", restored, closed.Seq)
	}
	got := fills(x.send(`{"type":"open"}` + "\n" + spread("S", "seller", "sell", 12, `"price":"-1.00"`)))
	if want := "C/first 5 at 1.00, A/second 5 at 1.00, B/third 2 at 1.00"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}

	x.stopAndVerify()
	held := map[string]bool{}
	for line := range strings.Lines(testaid.Output(t, "", "replay", "events", x.Nodes[0].Dir, "--json")) {
		held[line] = true
	}
	for line := range strings.Lines(acknowledged) {
		if !held[line] {
			t.Fatalf("the journal lacks the acknowledged event %s", line)
		}
	}
}

func TestASnapshotInMidAuctionRestoresToTheSameOutcome(t *testing.T) {
	x := startExchange(t)
	x.send(market)
	c := x.Client()
	defer c.Close()
	var started protocol.Event
	var running protocol.AuctionsView
	respond := func(firm string, qty int64, price protocol.Price) error {
		return load.Respond(t.Context(), c, &protocol.Respond{Firm: firm, ID: "r", Auction: started.Auction, Side: protocol.Sell, Qty: qty, Price: protocol.Some(price)})
	}
	// On a slow machine an auction can end before the responses come or the snapshots are taken.
	testaid.Eventually(t, "the snapshots fall within an auction", func() bool {
		sent := parseEvents(t, x.core("send", writeFile(t, market+spread("BRK", fmt.Sprint(started.Auction), "buy", 30, `"price":"1.20","coa":true`)), "--json"))
		started = testaid.Must(load.AuctionStart(protocol.Reply{Events: sent}))
		if err := cmp.Or(respond("MM1", 10, 1_10), respond("MM2", 50, 1_15)); errors.Is(err, load.ErrLate) {
			return false
		} else if err != nil {
			t.Fatal(err)
		}
		x.agree()
		x.core("snapshot")
		running = testaid.Must(c.Auctions(t.Context()))
		return len(running.Auctions) == 1
	})
	x.powerCut()
	outcome := testaid.Must(load.AuctionOutcome(t.Context(), c, started, started.At.UTC()))
	id := started.Auction - 1
	if got, want := fills(outcome), fmt.Sprintf("BRK/%d 10 at 1.10, BRK/%d 20 at 1.15", id, id); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if status := x.agree(); status.SnapshotSeq != running.Seq {
		t.Errorf("the nodes came back from seq %d, not from the snapshot at %d", status.SnapshotSeq, running.Seq)
	}
	// The demo and the drills must tell an auction that they missed from one that went wrong.
	if _, err := load.AuctionOutcome(t.Context(), c, started, started.At.UTC().Add(time.Hour)); !errors.Is(err, load.ErrLate) {
		t.Errorf("a fault after the auction: %v", err)
	}
	if err := respond("MM1", 1, 1_10); !errors.Is(err, load.ErrLate) {
		t.Errorf("a response after the auction: %v", err)
	}
	x.stopAndVerify() // a replay from seq 1, with no snapshot, gives the same
}

func TestANodeThatMissedSeveralSnapshotsCatchesUpWithAllOfHistory(t *testing.T) {
	x := startExchange(t, "--trailing-entries=1")
	x.send(market)
	c := x.Client()
	defer c.Close()
	absent := x.leader()
	absent.Kill()
	for round := range 4 {
		var orders string
		for i := range 3 { // a wait gives each an entry of its own
			orders += spread("BRK", fmt.Sprint(round, ".", i), "buy", 1, `"price":"1.20","after":"1ns"`)
		}
		x.send(orders)
		x.agree()
		for _, node := range x.Running() {
			testaid.Must(backup.Snapshot(t.Context(), c, backup.SnapshotConfig{Node: node.ID}))
		}
	}
	testaid.Check(t, absent.Start())
	if status := testaid.Must(x.Agree(t.Context()))[slices.Index(x.Nodes, absent)]; status.SnapshotSeq == 0 {
		t.Error("it caught up without a snapshot, so this test shows nothing")
	}
	x.stopAndVerify()
}
