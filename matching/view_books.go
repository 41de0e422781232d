package matching

import (
	"cmp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"strikebook/protocol"
)

// Views only read the exchange, and share no memory with it that it may alter.
// Their errors are *protocol.Error. With detail they show what only operators
// may see.

func (r *refusal) asError() error { return &protocol.Error{Code: r.code, Message: r.message} }

func (x *Exchange) asOf() protocol.AsOf { return protocol.AsOf{Seq: x.seq, At: x.now} }

func (x *Exchange) phase(c *class) protocol.Phase {
	switch {
	case c.halted:
		return protocol.PhaseHalted
	case x.closed:
		return protocol.PhaseClosed
	}
	return protocol.PhaseOpen
}

func marketOf(d *bySide[display]) protocol.Market {
	bid, ask := d.of(protocol.Buy), d.of(protocol.Sell)
	m := protocol.Market{BidQty: bid.qty, BidPenny: bid.penny, AskQty: ask.qty, AskPenny: ask.penny}
	if bid.price != noPrice {
		m.Bid = protocol.Some(bid.price)
	}
	if ask.price != noPrice {
		m.Ask = protocol.Some(-ask.price)
	}
	return m
}

// Book shows the best depth prices on each side of a series or stock, or with
// a depth of zero all of them.
func (x *Exchange) Book(symbol string, depth int, detail bool) (protocol.BookView, error) {
	b := x.books[symbol]
	if b == nil {
		return protocol.BookView{}, unknownSymbol(symbol).asError()
	}
	return x.bookView(b, depth, detail), nil
}

func (x *Exchange) bookView(b *book, depth int, detail bool) protocol.BookView {
	away := bySide[display]{{price: b.away[0]}, {price: b.away[1]}}
	return protocol.BookView{
		AsOf: x.asOf(), Symbol: b.symbol, Phase: x.phase(b.class), Away: marketOf(&away),
		Bids: b.levelViews(protocol.Buy, depth, detail), Asks: b.levelViews(protocol.Sell, depth, detail),
	}
}

func (b *book) levelViews(side protocol.Side, depth int, detail bool) []protocol.LevelView {
	views := []protocol.LevelView{}
	for l := range b.sides.of(side).All() {
		shown := b.rounded(l.price)
		v := l.view(side, shown != l.price, detail)
		if !detail {
			v.Price = signed(side, shown)
		}
		switch last := len(views) - 1; {
		case last >= 0 && views[last].Price == v.Price:
			views[last].Qty += v.Qty
			views[last].Attributed = append(views[last].Attributed, v.Attributed...)
		case v.Price == 0 || depth > 0 && len(views) == depth:
			return views
		default:
			views = append(views, v)
		}
	}
	return views
}

func (l *level) view(side protocol.Side, hidden, detail bool) protocol.LevelView {
	v := protocol.LevelView{Price: signed(side, l.price), Qty: l.size, Hidden: hidden && detail}
	c := l.everyone()
	for o := c.next(); o != nil; o = c.next() {
		if detail {
			v.Orders = append(v.Orders, o.view())
		}
		if !hidden && o.isAttributed(protocol.AttributionBook) {
			v.Attributed = append(v.Attributed, protocol.Attributed{Firm: o.firm.name, Qty: o.leaves})
		}
	}
	return v
}

// ComplexBook shows a page of a class's strategies that have resting orders.
func (x *Exchange) ComplexBook(q protocol.ComplexQuery) (protocol.ComplexView, error) {
	c, r := x.findClass(q.Class)
	if r != nil {
		return protocol.ComplexView{}, r.asError()
	}
	v := protocol.ComplexView{AsOf: x.asOf(), Class: c.name, Strategies: []protocol.StrategyView{}}
	last, size := "", pageSize(q.Limit)
	// A key begins with its first leg's symbol, so this is the order of keys.
	for _, b := range c.sortedSeries() {
		led := slices.DeleteFunc(strategiesLedBy(b), func(s *strategy) bool { return s.key <= q.After || !s.shows(q.Hidden) })
		slices.SortFunc(led, func(a, b *strategy) int { return strings.Compare(a.key, b.key) })
		for _, s := range led {
			if len(v.Strategies) == size {
				v.Next = last
				return v, nil
			}
			v.Strategies, last = append(v.Strategies, s.view(0, q.Hidden)), s.key
		}
	}
	return v, nil
}

func (s *strategy) shows(detail bool) bool {
	return !s.shown[0].isEmpty() || !s.shown[1].isEmpty() || detail && (!s.allOrNone[0].isEmpty() || !s.allOrNone[1].isEmpty())
}

func (s *strategy) view(depth int, detail bool) protocol.StrategyView {
	var legMarket bySide[display]
	for _, side := range bothSides {
		*legMarket.against(side) = s.legsOffer(side, detail)
	}
	return protocol.StrategyView{
		Legs: s.legsFor(protocol.Buy), Type: s.kind, LegMarket: marketOf(&legMarket),
		Bids: s.levelViews(protocol.Buy, depth, detail), Asks: s.levelViews(protocol.Sell, depth, detail),
	}
}

func (s *strategy) levelViews(side protocol.Side, depth int, detail bool) []protocol.LevelView {
	views := []protocol.LevelView{}
	add := func(from *bookSide, hidden bool) {
		n := 0
		for l := range from.All() {
			views = append(views, l.view(side, hidden, detail))
			if n++; n == depth {
				return
			}
		}
	}
	if add(s.shown.of(side), false); detail {
		add(s.allOrNone.of(side), true)
		slices.SortStableFunc(views, func(a, b protocol.LevelView) int { return cmp.Compare(signed(side, b.Price), signed(side, a.Price)) })
	}
	return views
}

// legsOffer is what the legs offer to one side of the strategy: their next
// step, or for the public the net of their displayed prices.
func (s *strategy) legsOffer(side protocol.Side, detail bool) display {
	none := display{price: noPrice}
	if detail {
		if step := s.nextStep(side); step.with == withLegs {
			return display{price: -step.cost, qty: step.units}
		}
		return none
	}
	var net display
	for i := range s.legs {
		l := &s.legs[i]
		shown := l.book.displayed.against(l.sideFor(side))
		units := shown.qty / l.perUnit()
		if units == 0 {
			return none
		}
		net.price, net.qty = net.price+price(l.ratio)*shown.price, min(cmp.Or(net.qty, units), units)
	}
	return net
}

// Chain shows the displayed market of every series of a class.
func (x *Exchange) Chain(class string, detail bool) (protocol.ChainView, error) {
	c, r := x.findClass(class)
	if r != nil {
		return protocol.ChainView{}, r.asError()
	}
	v := protocol.ChainView{
		AsOf: x.asOf(), Class: c.name, Phase: x.phase(c), Stock: marketOf(&c.stock.displayed),
		Series: make([]protocol.SeriesView, len(c.series)),
	}
	for i, b := range c.sortedSeries() {
		v.Series[i] = protocol.SeriesView{
			Symbol: b.symbol, Expiry: b.instrument.Expiry, Right: b.instrument.Right, Strike: decimal.New(b.instrument.Strike, -3).String(), Market: marketOf(&b.displayed),
		}
		if detail {
			v.Series[i].TrueMarket = b.trueMarket()
		}
	}
	return v, nil
}

func (b *book) trueMarket() protocol.Market {
	best := bySide[display]{{price: noPrice}, {price: noPrice}}
	for i := range best {
		if l := b.sides[i].Top(); l != nil {
			best[i] = display{l.price, l.size, !b.onIncrement(l.price)}
		}
	}
	return marketOf(&best)
}

// Classes shows the venue and every class.
func (x *Exchange) Classes(detail bool) protocol.ClassesView {
	v := protocol.ClassesView{
		AsOf: x.asOf(), Open: !x.closed, PennyIndicator: x.pennyIndicator, Rules: x.rules,
		Classes: make([]protocol.ClassView, len(x.classes)),
	}
	for i, c := range x.classes {
		v.Classes[i] = x.classView(c, detail)
	}
	return v
}

// Settings shows one class's settings, and the series that override them.
func (x *Exchange) Settings(class string, detail bool) (protocol.SettingsView, error) {
	c, r := x.findClass(class)
	if r != nil {
		return protocol.SettingsView{}, r.asError()
	}
	v := protocol.SettingsView{AsOf: x.asOf(), ClassView: x.classView(c, detail), Overrides: []protocol.Override{}}
	for _, b := range c.sortedSeries() {
		if b.pennyPricing.Set || b.widthLeg.Set {
			v.Overrides = append(v.Overrides, protocol.Override{Symbol: b.symbol, PennyPricing: b.pennyPricing, WidthLeg: b.widthLeg})
		}
	}
	return v, nil
}

func (x *Exchange) classView(c *class, detail bool) protocol.ClassView {
	v := protocol.ClassView{Class: c.name, Phase: x.phase(c), SeriesCount: len(c.series), Settings: *copySettings(*c.Settings)}
	if !detail {
		v.Settings = v.Settings.Public()
	}
	return v
}
