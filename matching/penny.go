package matching

import "strikebook/protocol"

// incrementBreak is the price from which a class's step is the larger one.
const incrementBreak price = 3_00

// increment returns the step at a quoted price.
func (b *book) increment(p price) price {
	below, above := price(5), price(10)
	switch schedule := b.class.Increments.Value; {
	case schedule == protocol.IncrementsPenny || b.isStock:
		return 1
	case schedule == protocol.IncrementsPilot:
		below, above = 1, 5
	}
	if p < incrementBreak {
		return below
	}
	return above
}

// rounded gives the price at which a signed one is displayed: a bid rounds down
// and an offer up, which for signed prices is the same thing (rule 4.3).
func (b *book) rounded(p price) price {
	step := b.increment(max(p, -p))
	if step == 1 {
		return p
	}
	return p - (p%step+step)%step
}

func (b *book) onIncrement(p price) bool { return b.rounded(p) == p }

func (b *book) takesPennies() bool { return b.pennyPricing.Or(b.class.PennyPricing.Value) }

func (b *book) checkIncrement(field string, p price) *refusal {
	if b.onIncrement(p) {
		return nil
	}
	return refuse(protocol.CodeBadIncrement, "%s is %s; at that price %s goes in steps of %s, so use %s",
		field, p, b.symbol, b.increment(p), nearestSteps(b.rounded(p), -b.rounded(-p)))
}

func nearestSteps(below, above price) string {
	if below == 0 {
		return above.String()
	}
	return below.String() + " or " + above.String()
}

// A display is one side of a book as the public sees it.
type display struct {
	price price // signed; noPrice if nothing is shown
	qty   int64
	penny bool // the true best price is off the increment
}

func (b *book) display(side protocol.Side) display {
	own := b.sides.of(side)
	top := own.Top()
	if top == nil {
		return display{price: noPrice}
	}
	d := display{price: b.rounded(top.price), qty: top.size}
	if d.penny = d.price != top.price; d.price == 0 {
		return display{price: noPrice, penny: true}
	}
	for l := top; l.price > d.price; d.qty += l.size {
		if l = own.AtMost(l.price - 1); l == nil || l.price < d.price {
			break
		}
	}
	return d
}

// publicDisplay leaves out the penny flag unless the venue shows it (rule 4.4).
func (x *Exchange) publicDisplay(b *book, side protocol.Side) display {
	d := b.display(side)
	d.penny = d.penny && x.pennyIndicator
	return d
}

// bettersDisplay reports whether an order at a signed price would better the displayed one.
func (b *book) bettersDisplay(side protocol.Side, p price) bool {
	shown := b.rounded(p)
	return shown != 0 && shown > b.display(side).price
}

// republish has a book's displayed market looked at when the command ends.
func (x *Exchange) republish(b *book) {
	if !b.unshown {
		b.unshown, x.unshown = true, append(x.unshown, b)
	}
}

func (x *Exchange) republishClass(c *class) {
	for _, b := range c.sortedSeries() {
		x.republish(b)
	}
}

// publishMarkets gives a bbo event for each displayed market that has changed.
func (x *Exchange) publishMarkets() {
	for _, b := range x.unshown {
		b.unshown = false
		if x.refreshDisplay(b) {
			x.emitBBO(b)
		}
	}
	x.unshown = x.unshown[:0]
}

func (x *Exchange) emitBBO(b *book) {
	bid, ask := b.displayed.of(protocol.Buy), b.displayed.of(protocol.Sell)
	e := x.emit(protocol.EventBBO)
	e.Symbol, e.BidPenny, e.AskPenny = b.symbol, bid.penny, ask.penny
	if bid.qty > 0 {
		e.Bid, e.BidQty = bid.price, bid.qty
	}
	if ask.qty > 0 {
		e.Ask, e.AskQty = -ask.price, ask.qty
	}
}

func (x *Exchange) refreshDisplay(b *book) (changed bool) {
	for _, side := range bothSides {
		if d, shown := x.publicDisplay(b, side), b.displayed.of(side); d != *shown {
			*shown, changed = d, true
		}
	}
	return changed
}
