package sample

import (
	"os"
	"testing"
	"time"

	"strikebook/protocol"
	"strikebook/state"
)

func TestExpiriesAreFridaysInTheFutureOnAnyDay(t *testing.T) {
	for now := time.Date(2024, 1, 1, 23, 0, 0, 0, time.UTC); now.Year() < 2099; now = now.AddDate(0, 0, 5) {
		series := Symbols(now)
		for _, symbol := range []string{series.Call45, series.FarCall50} {
			in, err := protocol.ParseSymbol(symbol)
			expiry, _ := time.Parse(time.DateOnly, in.Expiry.String())
			if err != nil || expiry.Weekday() != time.Friday || !expiry.After(now.AddDate(0, 0, 6)) {
				t.Fatalf("on %s the sample has %s (%v)", now, symbol, err)
			}
		}
	}
}

func openMarket(t *testing.T, now time.Time) *state.Machine {
	m := state.New()
	for _, c := range Market(now) {
		reply := m.Apply(protocol.TimeOf(now), &c)
		if e := reply.Rejection(); e != nil {
			t.Fatalf("%s: %s", c.AppendJSON(nil), e.Message)
		}
	}
	return m
}

func TestTheMarketIsAsItsNamesSay(t *testing.T) {
	now := time.Date(2031, 6, 1, 0, 0, 0, 0, time.UTC)
	x, series := openMarket(t, now).Exchange(), Symbols(now)
	for symbol, want := range map[string][2]protocol.Price{
		series.Call45: {2_00, 2_20}, series.Call50: {1_00, 1_20}, series.Call55: {30, 45}, series.Put45: {85, 1_00}, series.FarCall50: {1_55, 1_75},
	} {
		if book, err := x.Book(symbol, 1, false); err != nil || book.Bids[0].Price != want[0] || book.Asks[0].Price != want[1] {
			t.Errorf("%s is %+v (%v), want %v", symbol, book, err, want)
		}
	}
	if auctions := x.Auctions(false).Auctions; len(auctions) > 0 {
		t.Errorf("the market starts the auctions %+v", auctions)
	}
	if parked, _ := x.Parked(protocol.OrdersQuery{Class: PennyClass}); len(parked.Orders) != 2 || parked.Orders[0].Filled != 4 {
		t.Errorf("parked: %+v, want two orders, the first filled 4 by the crowd", parked.Orders)
	}
	if cob, _ := x.ComplexBook(protocol.ComplexQuery{Class: Class}); len(cob.Strategies) != 3 {
		t.Errorf("resting: %+v, want three strategies", cob.Strategies)
	}
}

// The README sends this example to core dev, whose class XYZ has settings of its own.
func TestTheReadmesExampleIsFilledOnTheSampleMarket(t *testing.T) {
	const path = "../../examples/spread-auction.jsonl"
	in, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	file, err := protocol.ReadFile(path, in)
	if err != nil {
		t.Fatal(err)
	}
	now := time.Date(2031, 6, 1, 0, 0, 0, 0, time.UTC)
	m, at, filled := openMarket(t, now), protocol.TimeOf(now), int64(0)
	for line := range file.Lines() {
		at = line.When(at)
		for _, e := range m.Apply(at, &line.Command).Events {
			if e.Kind == protocol.EventComplexFill && e.ID == "spread" {
				filled += e.Qty
			}
		}
	}
	if filled != 30 {
		t.Errorf("%d of the spread's 30 units were filled when the file ended", filled)
	}
}

func TestTheFlowKeepsTradingIsNeverRefusedAndLeavesNothingBehind(t *testing.T) {
	now := time.Date(2031, 6, 1, 0, 0, 0, 0, time.UTC)
	m, f := openMarket(t, now), NewFlow(now)
	live := func() int {
		orders, _ := m.Exchange().Orders(protocol.OrdersQuery{Quotes: true})
		return len(orders.Orders)
	}
	before := live()
	for round := range 50 {
		seen := map[string]bool{}
		for range f.round {
			wait, c := f.Next()
			now = now.Add(wait)
			reply := m.Apply(protocol.TimeOf(now), &c)
			if e := reply.Rejection(); e != nil {
				t.Fatalf("round %d: %s: %s", round, c.AppendJSON(nil), e.Message)
			}
			f.Watch(reply.Events)
			for _, e := range reply.Events {
				seen[e.Rule.String()], seen[e.AuctionKind.String()], seen[e.Reason.String()] = true, true, true
			}
		}
		for _, want := range []string{"coa", "hal", "group", "opposite_order", "entitlement", "cuma", "complex", "cross"} {
			if !seen[want] {
				t.Fatalf("round %d shows no %s", round, want)
			}
		}
		if after := live(); after != before {
			t.Fatalf("round %d leaves %d live orders, want %d", round, after, before)
		}
	}
}
