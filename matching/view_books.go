package matching

import (
	"github.com/shopspring/decimal"

	"strikebook/protocol"
)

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
	if !detail && l.attributable == 0 {
		return v
	}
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
