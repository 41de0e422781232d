package matching

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"strikebook/protocol"
)

func requireJSON(t *testing.T, v any, want string) {
	t.Helper()
	if got, err := json.Marshal(v); err != nil || string(got) != want {
		t.Errorf("got  %s %v\nwant %s", got, err, want)
	}
}

func TestThePublicBookAddsPenniesIntoTheirDisplayedPrices(t *testing.T) {
	const named = `,"attributable":true`
	s := newSession(t, `,"penny_pricing":true`)
	s.order("BD1/a", "broker_dealer", "buy", 1, "1.08", named)
	s.order("BD2/a", "broker_dealer", "buy", 2, "1.05", named)
	s.order("BD1/b", "broker_dealer", "buy", 4, "1.04", "")
	s.order("BD1/c", "broker_dealer", "buy", 8, "0.03", "")
	s.order("BD1/d", "broker_dealer", "sell", 16, "3.01", "")

	public, _ := s.Book(call45, 0, false)
	requireJSON(t, public.Bids, `[{"price":"1.05","qty":3,"attributed":[{"firm":"BD2","qty":2}]},{"price":"1.00","qty":4}]`)
	requireJSON(t, public.Asks, `[{"price":"3.10","qty":16}]`)
	top, _ := s.Book(call45, 1, false)
	requireJSON(t, top.Bids, `[{"price":"1.05","qty":3,"attributed":[{"firm":"BD2","qty":2}]}]`)

	detail, _ := s.Book(call45, 0, true)
	var levels []string
	for _, l := range detail.Bids {
		levels = append(levels, fmt.Sprint(l.Price, " ", l.Hidden, " ", l.Orders[0].ID))
	}
	requireLines(t, levels, "1.08 true a", "1.05 false a", "1.04 true b", "0.03 true c")

	chain, _ := s.Chain("XYZ", false)
	requireJSON(t, chain.Series[0], `{"symbol":"`+call45+`","expiry":"2027-01-15","right":"call","strike":"45","bid":"1.05","bid_qty":3,"ask":"3.10","ask_qty":16}`)
}

func TestThePublicComplexBookLeavesOutAllOrNoneOrdersAndHiddenLegPrices(t *testing.T) {
	s := newSession(t, `,"penny_pricing":true`)
	s.quoteLegs()
	s.order("BD1/a", "broker_dealer", "sell", 1, "2.17", "")
	s.do(`"type":"complex","firm":"BRK","id":"whole","origin":"customer","qty":9,"price":"1.00","aon":true,%s`, spread)
	public, _ := s.ComplexBook(protocol.ComplexQuery{Class: "XYZ"})
	requireJSON(t, public.Strategies, `[]`)

	s.do(`"type":"complex","firm":"BRK","id":"s","origin":"customer","qty":2,"price":"-1.10",%s`, reversed)
	public, _ = s.ComplexBook(protocol.ComplexQuery{Class: "XYZ"})
	requireJSON(t, []any{public.Strategies[0].Bids, public.Strategies[0].Asks, public.Strategies[0].LegMarket},
		`[[],[{"price":"1.10","qty":2}],{"bid":"0.80","bid_qty":100,"ask":"1.20","ask_qty":50}]`)
	detail, _ := s.ComplexBook(protocol.ComplexQuery{Class: "XYZ", Hidden: true})
	requireJSON(t, []any{detail.Strategies[0].Bids[0].Hidden, detail.Strategies[0].LegMarket}, `[true,{"bid":"0.80","bid_qty":100,"ask":"1.17","ask_qty":1}]`)
}

func TestPagesListEverythingOnce(t *testing.T) {
	s := newSession(t, "")
	s.quoteLegs()
	var want, orders, strategies []string
	for i := range 40 {
		// Past a ratio of 3 an order is parked, and its strategy is not shown.
		legs := fmt.Sprintf(`[{"symbol":%q,"side":"buy","ratio":41},{"symbol":%q,"side":"sell","ratio":%d}]`, call45, call50, 40-i)
		s.do(`"type":"complex","firm":"BD%d","id":"%d","origin":"customer","qty":1,"price":"0.00","legs":%s`, i%3, i, legs)
		want = append(want, fmt.Sprint(i))
	}
	for page := (protocol.OrdersView{}); orders == nil || page.Next != ""; {
		page, _ = s.Orders(protocol.OrdersQuery{After: page.Next, Limit: 4})
		for _, o := range page.Orders {
			orders = append(orders, o.ID)
		}
	}
	requireLines(t, orders, want...)
	for page := (protocol.ComplexView{}); strategies == nil || page.Next != ""; {
		page, _ = s.ComplexBook(protocol.ComplexQuery{Class: "XYZ", After: page.Next, Limit: 4})
		for _, v := range page.Strategies {
			strategies = append(strategies, fmt.Sprint(40-v.Legs[1].Ratio))
		}
	}
	slices.Reverse(strategies)
	requireLines(t, strategies, want[:27]...)

	atDesk, _ := s.Parked(protocol.OrdersQuery{Firm: "BD0"})
	quoted, _ := s.Orders(protocol.OrdersQuery{Firm: "MM1", Class: "XYZ", Quotes: true})
	nobody, _ := s.Orders(protocol.OrdersQuery{Firm: "NONE"})
	requireJSON(t, []any{len(atDesk.Orders), len(quoted.Orders), nobody.Orders}, `[5,4,[]]`)
}

func TestListingsThatGoOnWhileTheMarketMovesShowItAsItIs(t *testing.T) {
	p, followed := newPlayer(2), 0
	queries := []protocol.OrdersQuery{{Limit: 1}, {Limit: 3, Quotes: true}, {Limit: 2, Firm: "BRK"}}
	for n := range 3000 {
		p.next()
		q := &queries[n/50%len(queries)]
		after, _ := strconv.ParseInt(q.After, 10, 64)
		want := ordersWhere(p.firms.all, func(o *order) bool {
			return o.arrival > after && (q.Quotes || !o.isQuote) && (q.Firm == "" || q.Firm == o.firm.name)
		})
		page, _ := p.Orders(*q)
		if !reflect.DeepEqual(page.Orders, viewsOf(want[:min(len(want), q.Limit)])) || (page.Next != "") != (len(want) > q.Limit) {
			t.Fatalf("at seq %d, %+v gives %+v", p.seq, *q, page)
		}
		if q.After = page.Next; q.After != "" {
			followed++
		}
	}
	if followed < 1000 {
		t.Errorf("only %d pages had a next", followed)
	}
}

func TestALongListingSearchesOnceForManyPages(t *testing.T) {
	s := newSession(t, "")
	for i := range 2 * pagesAhead {
		s.order(fmt.Sprint("BRK/", i), "customer", "buy", 1, "1.00", "")
	}
	searches := map[*search]bool{}
	for after := 1; after < pagesAhead; after++ {
		_, _ = s.Orders(protocol.OrdersQuery{Firm: "BRK", After: fmt.Sprint(after), Limit: 1})
		searches[s.firms.byName["BRK"].listing.last.Load()] = true
	}
	if len(searches) != 1 || searches[nil] {
		t.Errorf("the searches were %v", searches)
	}
}

func TestAViewOfWhatDoesNotExistSaysSo(t *testing.T) {
	s := newSession(t, "")
	_, noBook := s.Book("ABC", 0, false)
	_, noClass := s.Chain(call45, false)
	_, noCursor := s.Orders(protocol.OrdersQuery{After: "-1"})
	for err, code := range map[error]protocol.Code{noBook: protocol.CodeUnknownSymbol, noClass: protocol.CodeUnknownClass, noCursor: protocol.CodeUnreadable} {
		if e, ok := errors.AsType[*protocol.Error](err); !ok || e.Code != code {
			t.Errorf("the error is %v, want %s", err, code)
		}
	}
}

func TestPublicSettingsNameNoFirm(t *testing.T) {
	s := newSession(t, `,"dpm":"MM1"`)
	s.do(`"type":"series","symbol":%q,"width_leg":"2.5"`, call50)
	public, _ := s.Settings("XYZ", false)
	detail := s.Classes(true).Classes[0].Settings
	requireJSON(t, []any{public.Settings.DPM.Value, public.Settings.MarketMakers.Value, public.Overrides, detail.DPM.Value},
		`["",null,[{"symbol":"`+call50+`","width_leg":"2.5"}],"MM1"]`)
}
