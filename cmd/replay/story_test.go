package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"strikebook/internal/explain"
	"strikebook/internal/history"
	"strikebook/internal/incident"
	"strikebook/internal/incident/story"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

func openPast(t *testing.T, dir string) *incident.Past {
	past := testaid.Must(incident.Open(dir))
	t.Cleanup(func() { past.Close() })
	return past
}

func TestEveryAuctionOfARandomFlowHasAStoryThatAddsUp(t *testing.T) {
	dir := stoppedNode(t, randomEntries(6, 2500), 100)
	past, kinds := openPast(t, dir), map[protocol.AuctionKind]int{}
	for i, listed := range decodeLines[incident.AuctionSummary](t, output(t, "auction", dir, "--json")) {
		a := testaid.Must(past.Auction(t.Context(), int64(i+1)))
		testaid.Must(0, a.Document().WriteText(io.Discard))
		testaid.Must(0, a.Document().WriteHTML(io.Discard))
		if kinds[a.Kind]++; a.Start == nil || a.Start.Seq != listed.Seq || a.Start.Order != (explain.Party{Firm: listed.Firm, ID: listed.ID}) || a.Reason != listed.Reason || a.Check.Verdict != "agrees" {
			t.Fatalf("auction %d is listed as %+v, and told as %+v", i+1, listed, a)
		}
		if a.End == nil {
			continue
		}
		filled, accounted := int64(0), map[explain.Party]bool{}
		for _, f := range a.Fills {
			filled, accounted[f.With] = filled+f.Qty, true
			if len(f.Prints) == 0 || f.Rule == 0 && f.With != (explain.Party{}) {
				t.Errorf("auction %d has a fill with no prints or no rule: %+v", a.Number, f)
			}
		}
		if filled != listed.Filled {
			t.Errorf("auction %d is listed with %d filled, and told with %d", a.Number, listed.Filled, filled)
		}
		for _, u := range a.Unfilled {
			if accounted[u.Party] {
				t.Errorf("in auction %d, %s got both something and nothing", a.Number, u.Party)
			}
			accounted[u.Party] = true
		}
		for _, r := range a.End.Scene.Auction.Responses {
			if !accounted[explain.Party{Firm: r.Firm, ID: r.ID}] {
				t.Errorf("auction %d does not say what became of %s/%s", a.Number, r.Firm, r.ID)
			}
		}
	}
	if len(kinds) != 3 {
		t.Errorf("the flow has only these auctions: %v", kinds)
	}
}

func TestEveryOrderOfARandomFlowHasAStoryThatAddsUp(t *testing.T) {
	dir := stoppedNode(t, randomEntries(7, 1200), 25)
	past, fates := openPast(t, dir), map[story.Fate]int{}
	events := decodeLines[protocol.Event](t, output(t, "events", dir, "--json"))
	for i, e := range events {
		if e.Kind != protocol.EventAccepted {
			continue
		}
		o := testaid.Must(past.Order(t.Context(), story.Subject{Party: explain.Party{Firm: e.Firm, ID: e.ID}}, history.Point{Seq: protocol.Some(e.Seq)}))
		testaid.Must(0, o.Document().WriteText(io.Discard))
		filled, fate := tally(events[i:])
		if fates[o.Fate]++; o.Seq != e.Seq || o.Filled != filled || fate != "" && o.Fate != fate || (o.Live != nil) != (o.Fate == story.Live) {
			t.Fatalf("%s/%s arrived at seq %d, filled %d and was %q; its story is %+v", e.Firm, e.ID, e.Seq, filled, fate, o)
		}
	}
	if len(fates) < 4 {
		t.Errorf("the flow has only these fates: %v", fates)
	}
}

// tally follows the order that the first event accepts, until its id is used again.
func tally(events []protocol.Event) (filled int64, fate story.Fate) {
	first := events[0]
	for _, e := range events[1:] {
		own := e.Firm == first.Firm && e.ID == first.ID
		traded := e.BuyFirm == first.Firm && e.BuyID == first.ID || e.SellFirm == first.Firm && e.SellID == first.ID
		switch {
		case own && e.Kind == protocol.EventAccepted:
			return filled, fate
		case own && (e.Kind == protocol.EventComplexFill || e.Kind == protocol.EventLinkageFilled), traded && first.Legs == nil:
			filled += e.Qty
		case own && e.Kind == protocol.EventCancelled:
			fate = story.Cancelled
		case own && e.Kind == protocol.EventResponseExpired:
			fate = story.Expired
		}
	}
	return filled, fate
}

func TestAnIDThatIsUsedAgainNamesTheLastOrderToArrive(t *testing.T) {
	order := `{"type":"order","firm":"BRK","id":"x","origin":"customer","side":"buy","qty":%d,"symbol":"XYZ","price":"1"}` + "\n"
	const cancel, tick = `{"type":"cancel","firm":"BRK","id":"x"}` + "\n", `{"type":"tick"}` + "\n"
	commands := `{"type":"class","class":"XYZ"}` + "\n" + fmt.Sprintf(order, 10) + cancel + fmt.Sprintf(order, 20) + tick + tick + tick + fmt.Sprintf(order, 30) + tick + cancel + cancel
	for snapshotEvery := range 5 {
		dir := stoppedNode(t, entriesOf(commands), snapshotEvery)
		says(t, output(t, "order", dir, "brk", "x"), "Terms buy 20", "at seq 4", "duplicate_id", "20 are cancelled", "unknown_order")
		says(t, output(t, "order", dir, "BRK", "x", "--at", "3"), "Terms buy 10", "10 are cancelled")
	}
	says(t, output(t, "order", stoppedNode(t, entriesOf(commands), 0), "BRK", "x"), "another order came at seq 2; --at 2 tells")
}

func TestAnExtractThatBeginsInMidAuctionTellsTheRest(t *testing.T) {
	dir, extract := stoppedNode(t, entriesOf(text(disputed)), 0), filepath.Join(t.TempDir(), "x")
	output(t, "extract", dir, "--from", "12", "--out", extract)
	says(t, output(t, "auction", extract, "1"), "before this history begins", "Filled 100 of 100", "MM2/r1 200 100")
	says(t, output(t, "order", extract, "MM2", "r1"), "before this history begins", "26 filled, and the rest expired")
}

func TestABusyMarketDoesNotCrowdResponsesOutOfATimeline(t *testing.T) {
	lines := strings.SplitAfter(text(disputed), "\n")
	quote := `{"type":"quote","firm":"MM2","symbol":"XYZ270115C00050000","ask":"1.15","ask_qty":%d}` + "\n"
	at := slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, `"respond"`) })
	for i := range 500 {
		lines = slices.Insert(lines, at, fmt.Sprintf(quote, i+1))
	}
	got := output(t, "auction", stoppedNode(t, entriesOf(strings.Join(lines, "")), 0), "1")
	says(t, got, "401 more", "MM4/a Is changed to sell 25 at 1.10")
}

func TestALateResponseWithOnlyASizeIsToldAsOne(t *testing.T) {
	late := `{"type":"respond","firm":"MM2","id":"-late","auction":1,"qty":15}` + "\n"
	dir := stoppedNode(t, entriesOf(text(disputed)+late), 0)
	says(t, output(t, "auction", dir, "1"), "MM2/-late Its response (for 15) comes")
	says(t, output(t, "order", dir, "MM2", "--", "-late"), "Outcome refused")
	says(t, output(t, "order", dir, "MM5", "k"), "Outcome expired, with nothing filled")
}

func TestAFirmWhoseResponseWasRefusedFindsItsAuction(t *testing.T) {
	late, unqualified := stoppedNode(t, entriesOf(text(disputed)), 0), stoppedNode(t, entriesOf(text("testdata/coa.jsonl")), 0)
	says(t, output(t, "auction", late, "--firm", "MM6", "--to", "7"), "BRK/spread-7 100 100 5 timer")
	found := decodeLines[incident.AuctionSummary](t, output(t, "auction", unqualified, "--firm", "BD9", "--json"))
	if len(found) != 1 || found[0].Auction != 2 {
		t.Errorf("BD9 responded to auction 2 alone, and finds %+v", found)
	}
}

// Each trade of a quote is in the story of the quote that stood then, and the
// last story of each agrees with the book.
func TestEveryQuoteOfARandomFlowHasItsTradesAndWhatTheBookHolds(t *testing.T) {
	dir := stoppedNode(t, randomEntries(7, 1200), 50)
	past, fates, subjects := openPast(t, dir), map[story.Fate]int{}, map[story.Subject]bool{}
	hasTrade := func(s story.Subject, at uint64, trade int64) bool {
		o, err := past.Order(t.Context(), s, history.Point{Seq: protocol.Some(at)})
		if err != nil {
			return false
		}
		fates[o.Fate]++
		testaid.Check(t, o.Document().WriteText(io.Discard))
		if o.Filled > o.Terms.Qty || (o.Filled == o.Terms.Qty) != (o.Fate == story.Filled) || slices.ContainsFunc(o.Fills, func(f story.Fill) bool { return f.Prints[0].Symbol != s.Symbol }) {
			t.Fatalf("the story of %+v at seq %d does not add up: %+v", s, at, o.Moments)
		}
		return slices.ContainsFunc(o.Fills, func(f story.Fill) bool { return f.Prints[0].Trade == trade })
	}
	for _, e := range decodeLines[protocol.Event](t, output(t, "events", dir, "--kind", "trade", "--json")) {
		for _, party := range []explain.Party{{Firm: e.BuyFirm, ID: e.BuyID}, {Firm: e.SellFirm, ID: e.SellID}} {
			if s := (story.Subject{Party: party, Symbol: e.Symbol}); s.IsQuote() {
				if subjects[s] = true; !hasTrade(s, e.Seq, e.Trade) && !hasTrade(s, e.Seq-1, e.Trade) { // a timer may have made it
					t.Errorf("the story of %+v lacks trade %d of seq %d", s, e.Trade, e.Seq)
				}
			}
		}
	}
	resting := map[story.Subject]int64{}
	for _, class := range decode[incident.State](t, output(t, "state", dir, "--json")).Classes {
		for _, book := range class.Books {
			for _, level := range slices.Concat(book.Bids, book.Asks) {
				for _, o := range level.Orders {
					if s := (story.Subject{Party: explain.Party{Firm: o.Firm, ID: o.ID}, Symbol: book.Symbol}); o.Quote {
						subjects[s], resting[s] = true, o.Qty
					}
				}
			}
		}
	}
	for s := range subjects {
		if live := testaid.Must(past.Order(t.Context(), s, history.Point{})).Live; (live != nil) != (resting[s] > 0) || live != nil && live.Qty != resting[s] {
			t.Errorf("%+v has %d in the book, and in its story %+v", s, resting[s], live)
		}
	}
	if len(fates) < 4 || len(resting) == 0 {
		t.Errorf("the flow has %d quotes resting, and only these fates: %v", len(resting), fates)
	}
}

func TestAQuoteLivesUntilTheNextThatIsNotRefused(t *testing.T) {
	const series = "XYZ270115C00045000"
	quote := `{"type":"quote","firm":"MM1","symbol":"` + series + `",%s}` + "\n"
	commands := `{"type":"class","class":"XYZ","market_makers":["MM1"]}` + "\n" + `{"type":"list","symbols":["` + series + `"]}` + "\n" +
		fmt.Sprintf(quote, `"ask":"2.20","ask_qty":10`) + fmt.Sprintf(quote, `"ask":"2.21","ask_qty":20`) +
		`{"type":"order","firm":"BRK","id":"b","origin":"customer","side":"buy","qty":4,"symbol":"` + series + `","price":"2.20"}` + "\n" +
		fmt.Sprintf(quote, `"ask":"2.30","ask_qty":30`) + fmt.Sprintf(quote, `"bid":"2.00","bid_qty":5`) + fmt.Sprintf(quote, `"ask":"2.40"`)
	for snapshotEvery := range 4 {
		ask := []string{"order", stoppedNode(t, entriesOf(commands), snapshotEvery), "mm1", "ask", "--symbol", strings.ToLower(series), "--at"}
		says(t, output(t, append(ask, "5")...), "Quoted ask of MM1", "at seq 3", "bad_increment", "4 filled, and the rest replaced", "with 6 left")
		says(t, output(t, append(ask, "7")...), "sell 30 at 2.30", "withdrawn, with nothing filled")
		says(t, output(t, append(ask, "8")...), "Outcome refused", "bad_quote")
	}
}
