package matching

import "strikebook/protocol"

// enterOrder takes a simple order (rule 3.1).
func (x *Exchange) enterOrder(c *protocol.Order) *refusal {
	b, r := x.tradingBook(c.Symbol)
	if r != nil {
		return r
	}
	if r := b.checkTerms(c.Qty, c.Price); r != nil {
		return r
	}
	n := x.nameOf(c.Firm, c.ID)
	if r := x.checkNew(n); r != nil {
		return r
	}
	o := x.newOrder(n, limitOf(c.Side, c.Price), c.Qty)
	o.book, o.side, o.origin, o.tif = b, c.Side, c.Origin, c.TIF
	o.attributable, o.solicitor = c.Attributable, c.SolicitedBy
	x.admit(o, n)
	x.emitTerms(protocol.EventAccepted, o)
	x.arrive(o, fromFirm)
	return nil
}

func (b *book) checkTerms(qty int64, limit protocol.Opt[price]) *refusal {
	if r := checkQty(protocol.CodeBadOrder, "qty", qty, b.maxQty()); r != nil || !limit.Set {
		return r
	}
	if r := checkPrice("price", limit.Value); r != nil || b.takesPennies() {
		return r
	}
	return b.checkIncrement("price", limit.Value)
}

// An entrance is how a simple order comes to the book.
type entrance bool

const (
	fromFirm    entrance = false
	fromLinkage entrance = true
)

// arrive runs a simple order through rules 3.2 and 3.3.
func (x *Exchange) arrive(o *order, how entrance) {
	if o.tif != protocol.FOK || x.canFillWhole(o) {
		x.match(o, o.limit)
	}
	if o.leaves > 0 {
		x.placeRemainder(o, how)
	}
}

// match trades an order or a quote entry with its book, from the best price to
// the limit, and never through the away market (rule 3.2).
func (x *Exchange) match(o *order, limit price) {
	b := o.book
	limit = min(limit, b.awayLimit(o.side))
	for other := b.sides.against(o.side); o.leaves > 0 && meets(limit, other.best()); {
		l := other.Top()
		if x.enforceExposure(o, l) {
			continue
		}
		x.allocate(o.leaves).bySection2(l, b.policy())
		x.tradeSimple(o, -l.price)
	}
}

// tradeSimple trades the current allocation with a simple order, which pays cost.
func (x *Exchange) tradeSimple(o *order, cost price) {
	if qty := x.printFills(o, o.book, o.side, cost); qty > 0 {
		x.take(o, qty)
	}
}

// printFills trades the current allocation in one book, where taker is on the
// given side and pays cost. It leaves taker's own quantity to the caller, and
// returns how much traded.
func (x *Exchange) printFills(taker *order, b *book, side protocol.Side, cost price) (qty int64) {
	p := signed(side, cost)
	x.explainAllocation(taker, b.symbol, p)
	for _, f := range x.alloc.fills {
		x.emitTrade(b, side, taker, f.order, p, f.qty, f.rule)
		x.take(f.order, f.qty)
		qty += f.qty
	}
	return qty
}

// canFillWhole reports whether match would fill the order, from what rule 10 would leave it.
func (x *Exchange) canFillWhole(o *order) bool {
	limit, need := min(o.limit, o.book.awayLimit(o.side)), o.leaves
	for l := range o.book.sides.against(o.side).All() {
		if need <= 0 || !meets(limit, l.price) {
			break
		}
		losers := x.exposureLosers(o, l)
		if len(losers) > 0 && losers[0] == o {
			break
		}
		need -= l.size
		for _, loser := range losers {
			need += loser.leaves
		}
	}
	if need > 0 && x.observing() {
		x.explain(o, "3.2", "It is fill-or-kill for %d, and could trade only %d.", o.leaves, o.leaves-need)
	}
	return need <= 0
}

// placeRemainder applies rule 3.3.
func (x *Exchange) placeRemainder(o *order, how entrance) {
	b := o.book
	mayFlash := how == fromFirm && b.class.HAL.Value && !b.isStock && !o.marked(markFlashed)
	reachesAway := o.reachesAway()
	if x.observing() {
		x.explainRemainder(o, reachesAway)
	}
	switch {
	case o.isImmediate(), reachesAway && how == fromLinkage:
		x.cancel(o, protocol.ReasonUnfilled)
	case reachesAway && mayFlash:
		x.flash(o, b.awayLimit(o.side))
	case reachesAway:
		x.park(o, protocol.DeskLinkage, protocol.ReasonAwayBetter)
	case o.isMarket():
		x.cancel(o, protocol.ReasonUnfilled)
	case b.class.Hybrid3.Value && !b.isStock && b.bettersDisplay(o.side, o.limit):
		x.improveInHybrid3(o, mayFlash)
	default:
		x.rest(o)
	}
}
