package properties

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"strikebook/internal/flow"
	"strikebook/internal/testaid"
	"strikebook/internal/visible"
	"strikebook/protocol"
)

func TestThePublicLearnsNoSecret(t *testing.T) {
	forRandomFlows(t, flow.Config{}, func(lines []protocol.Line) {
		feed := bboFeed{}
		eachStep(checkPublicEvents, checkFirmsEvents, checkRefusalText, feed.check, checkPublicViews)(lines)
	})
}

// firmName matches the firms of a flow.
var firmName = regexp.MustCompile(`\b(MM\d|BD\d|FB\d|BRK|RET|STK)\b`)

func checkPublicEvents(s *step) {
	_, responding := s.command.Body.(*protocol.Respond)
	for _, e := range s.events {
		e, public := visible.Viewer{}.Filter(e)
		if !public {
			continue
		}
		if responding && e.Kind != protocol.EventAuctionExtended {
			violated("a response caused the public event %s", e.AppendJSON(nil))
		}
		if e.Kind == protocol.EventAuctionStarted {
			s.checkAnnouncement(protocol.AuctionView{Auction: e.Auction, Kind: e.AuctionKind, Symbol: e.Symbol, Legs: e.Legs, Firm: e.Firm, Side: e.Side, Price: e.Price}, true)
			e.Firm = ""
		}
		if text := e.AppendJSON(nil); firmName.Match(text) || e.ID+e.BuyID+e.SellID != "" || e.Rule != 0 {
			violated("the public sees %s", text)
		}
	}
}

// checkAnnouncement is rules 5.4 and 7.1. Whether a firm may be named is known only at the start.
func (s *step) checkAnnouncement(a protocol.AuctionView, starting bool) {
	symbol, place := a.Symbol, protocol.AttributionHAL
	if a.Kind != protocol.AuctionHAL {
		symbol, place = a.Legs[0].Symbol, protocol.AttributionCOA
		if a.Side != 0 || a.Price.Set || a.Legs[0].Side != protocol.Buy || !slices.IsSortedFunc(a.Legs, canonicalOrder) {
			violated("the public can tell the side or price of %+v", a)
		}
	}
	if len(a.Orders)+len(a.Responses)+len(a.Held) > 0 {
		violated("the public sees the orders of %+v", a)
	}
	asked := slices.ContainsFunc(s.after.orders, func(o protocol.OrderView) bool {
		return o.Auction == a.Auction && o.Firm == a.Firm && o.Attributable
	})
	if starting && a.Firm != "" && (!asked || !slices.Contains(s.after.classes[protocol.ClassOf(symbol)].Settings.Attribution.Value, place)) {
		violated("%+v names a firm that may not be named", a)
	}
}

// canonicalOrder relies on OSI symbols, which sort by expiry, right and strike.
func canonicalOrder(a, b protocol.Leg) int {
	return cmp.Or(compareFlags(isStock(a.Symbol), isStock(b.Symbol)), strings.Compare(a.Symbol, b.Symbol))
}

func checkFirmsEvents(s *step) {
	const firm = "BRK"
	for _, e := range s.events {
		e, shown := visible.Viewer{Firms: []string{firm}}.Filter(e)
		if !shown || e.Kind == protocol.EventAuctionStarted || e.Kind == protocol.EventRejected {
			continue
		}
		if text := strings.ReplaceAll(string(e.AppendJSON(nil)), firm, ""); firmName.MatchString(text) {
			violated("%s sees another firm in %s", firm, e.AppendJSON(nil))
		}
	}
}

var priceText = regexp.MustCompile(`\d+\.\d\d`)

// checkRefusalText allows a message the firms and hidden prices that its own command has.
func checkRefusalText(s *step) {
	firm, _ := s.command.Owner()
	if !s.refused() || firm == "" {
		return
	}
	refusal, sent := s.events[0], string(s.command.AppendJSON(nil))
	for _, word := range slices.Concat(firmName.FindAllString(refusal.Message, -1), priceText.FindAllString(refusal.Message, -1)) {
		own := slices.ContainsFunc(s.after.orders, func(o protocol.OrderView) bool { return o.Firm == firm && o.Price.Value.String() == word })
		secret := slices.ContainsFunc(s.after.orders, func(o protocol.OrderView) bool {
			return o.Firm == word || o.Symbol != "" && o.Price.Value.String() == word && strings.Contains(sent, o.Symbol) &&
				s.after.displayed(o.Symbol, o.Side, o.Price.Value) != o.Price.Value && s.after.books[o.Symbol].away.Bid != o.Price && s.after.books[o.Symbol].away.Ask != o.Price
		})
		if secret && !own && !strings.Contains(sent, word) && word != "0.01" && word != "0.05" { // those are increments
			violated("%s is told of %s: %s", firm, word, refusal.Message)
		}
	}
}

// displayed is rule 4.3.
func (w *world) displayed(symbol string, side protocol.Side, price protocol.Price) protocol.Price {
	increments := w.classes[protocol.ClassOf(symbol)].Settings.Increments.Value
	for ; !isStock(symbol); price -= sign(side) {
		switch {
		case increments == protocol.IncrementsStandard && price%10 != 0 && (price > 3_00 || price%5 != 0):
		case increments == protocol.IncrementsPilot && price > 3_00 && price%5 != 0:
		default:
			return price
		}
	}
	return price
}

// publicLevels is what the public should see of one side of a book.
func (w *world) publicLevels(symbol string, side protocol.Side) (levels []protocol.LevelView) {
	for _, e := range *w.books[symbol].side(side) {
		if price := w.displayed(symbol, side, e.price); price > 0 {
			if len(levels) == 0 || levels[len(levels)-1].Price != price {
				levels = append(levels, protocol.LevelView{Price: price})
			}
			levels[len(levels)-1].Qty += e.qty
		}
	}
	return levels
}

func (w *world) publicMarket(symbol string) (m protocol.Market) {
	b := w.books[symbol]
	if bids := w.publicLevels(symbol, protocol.Buy); len(bids) > 0 {
		m.Bid, m.BidQty = protocol.Some(bids[0].Price), bids[0].Qty
	}
	if asks := w.publicLevels(symbol, protocol.Sell); len(asks) > 0 {
		m.Ask, m.AskQty = protocol.Some(asks[0].Price), asks[0].Qty
	}
	m.BidPenny = w.venue.PennyIndicator && len(b.bids) > 0 && b.bids[0].price != m.Bid.Value
	m.AskPenny = w.venue.PennyIndicator && len(b.asks) > 0 && b.asks[0].price != m.Ask.Value
	return m
}

// bboFeed is each symbol's latest bbo. It must follow the displayed market, and
// say nothing when that stands still: a needless bbo would betray hidden orders.
type bboFeed map[string]protocol.Market

func (f bboFeed) check(s *step) {
	for _, e := range s.events {
		if e.Kind != protocol.EventBBO {
			continue
		}
		m := protocol.Market{
			Bid: protocol.Opt[protocol.Price]{Value: e.Bid, Set: e.BidQty > 0}, BidQty: e.BidQty, BidPenny: e.BidPenny,
			Ask: protocol.Opt[protocol.Price]{Value: e.Ask, Set: e.AskQty > 0}, AskQty: e.AskQty, AskPenny: e.AskPenny,
		}
		if m == f[e.Symbol] {
			violated("nothing has changed in %s", e.AppendJSON(nil))
		}
		f[e.Symbol] = m
	}
	for symbol := range s.after.books {
		if want := s.after.publicMarket(symbol); f[symbol] != want {
			violated("the last bbo of %s is %+v, want %+v", symbol, f[symbol], want)
		}
	}
}

func checkPublicViews(s *step) {
	x := s.exchange
	for _, a := range x.Auctions(false).Auctions {
		s.checkAnnouncement(a, false)
	}
	if _, ok := s.command.Body.(*protocol.Class); !ok && x.Classes(false).Seq%4 != 0 {
		return // the rest is slow, and what it looks for lasts
	}
	unnamed := []any{x.Classes(false)}
	for class := range s.after.classes {
		chain := testaid.Must(x.Chain(class, false))
		unnamed = append(unnamed, testaid.Must(x.Settings(class, false)))
		for _, row := range append(chain.Series, protocol.SeriesView{Symbol: class, Market: chain.Stock}) {
			if row.Market != s.after.publicMarket(row.Symbol) || row.TrueMarket != (protocol.Market{}) {
				violated("the public chain has %+v", row)
			}
			book := testaid.Must(x.Book(row.Symbol, 0, false))
			s.checkBookSide(row.Symbol, protocol.Buy, book.Bids)
			s.checkBookSide(row.Symbol, protocol.Sell, book.Asks)
		}
		for _, strategy := range testaid.Must(x.ComplexBook(protocol.ComplexQuery{Class: class})).Strategies {
			s.checkStrategy(class, strategy)
		}
	}
	if text := testaid.Must(json.Marshal(unnamed)); firmName.Match(text) {
		violated("a public view names a firm: %s", text)
	}
}

func (s *step) checkBookSide(symbol string, side protocol.Side, got []protocol.LevelView) {
	want := s.after.publicLevels(symbol, side)
	for _, o := range s.after.orders {
		if o.Symbol == symbol && o.Side == side && o.Place == protocol.PlaceResting {
			s.attribute(want, o, o.Price.Value)
		}
	}
	requireSame("the public book of "+symbol+" has", levelTexts(want), levelTexts(got))
}

// attribute names an order at its true price, if that is shown (rule 5.4).
func (s *step) attribute(levels []protocol.LevelView, o protocol.OrderView, price protocol.Price) {
	i := slices.IndexFunc(levels, func(l protocol.LevelView) bool { return l.Price == price })
	if i >= 0 && o.Attributable && slices.Contains(s.after.classes[o.Class].Settings.Attribution.Value, protocol.AttributionBook) {
		levels[i].Attributed = append(levels[i].Attributed, protocol.Attributed{Firm: o.Firm, Qty: o.Qty})
	}
}

func levelTexts(levels []protocol.LevelView) (texts []string) {
	for _, level := range levels {
		texts = append(texts, fmt.Sprint(level))
	}
	return texts
}

func (s *step) checkStrategy(class string, got protocol.StrategyView) {
	if len(got.Bids)+len(got.Asks) == 0 {
		violated("the public sees a strategy with no shown order: %+v", got)
	}
	for side, legs := range map[protocol.Side][]protocol.Leg{protocol.Buy: got.Legs, protocol.Sell: reversed(got.Legs)} {
		var want []protocol.LevelView
		for _, o := range s.after.orders {
			if o.Class != class || o.Place != protocol.PlaceResting || o.AON || !slices.Equal(slices.SortedFunc(slices.Values(o.Legs), canonicalOrder), legs) {
				continue
			}
			price := sign(side) * o.Price.Value
			i, found := slices.BinarySearchFunc(want, price, func(l protocol.LevelView, p protocol.Price) int { return cmp.Compare(sign(side)*p, sign(side)*l.Price) })
			if !found {
				want = slices.Insert(want, i, protocol.LevelView{Price: price})
			}
			want[i].Qty += o.Qty
			s.attribute(want, o, price)
		}
		shown, legMarket := got.Bids, got.LegMarket.Ask
		if side == protocol.Sell {
			shown, legMarket = got.Asks, got.LegMarket.Bid
		}
		requireSame("the public complex book has", levelTexts(want), levelTexts(shown))
		if legMarket.Set && sign(side)*legMarket.Value != s.after.displayedUnit(legs) {
			violated("the public leg market %+v of %v is not made of displayed prices", got.LegMarket, got.Legs)
		}
	}
}

// displayedUnit is what a unit would cost if the legs' books were as they are shown.
func (w *world) displayedUnit(legs []protocol.Leg) protocol.Price {
	t := trial{order: protocol.OrderView{Legs: legs}, books: map[string]*book{}}
	for _, leg := range legs {
		b := &book{}
		for _, level := range w.publicLevels(leg.Symbol, leg.Side.Opposite()) {
			b.add(leg.Side.Opposite(), entry{price: level.Price, qty: level.Qty})
		}
		t.books[leg.Symbol] = b
	}
	net, _ := t.nextUnit()
	return net
}
