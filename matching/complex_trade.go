package matching

import "strikebook/protocol"

// A sweep is one complex order's run through the legs and the complex book,
// best net price first (rule 6.3). Its prices are costs: what that order pays.
type sweep struct {
	order   *order
	limit   price
	checked bool     // the price checks of rule 8 apply
	coa     *auction // set for a turn in an auction (rule 7.3)
	size    int64    // of the order, as the sweep began

	explained price // costs up to this one have been noted as passed over
}

func sweepFor(o *order) sweep {
	return sweep{order: o, limit: o.limit, checked: o.isMarket(), size: o.leaves, explained: noPrice}
}

// A move is what a sweep does next.
type move struct {
	with  source
	cost  price
	units int64 // of a step against the legs
}

type source uint8

const (
	withNothing source = iota
	withLegs
	withShown // complex orders that are not all-or-none, and responses
	withAllOrNone
)

// tradeComplex runs a sweep, and returns the price check that stopped it, if one did.
func (x *Exchange) tradeComplex(sw sweep) (stopped protocol.Reason) {
	o := sw.order
	if !o.isAllOrNone() {
		return x.run(sw)
	}
	if can := x.couldTrade(sw); can < o.leaves {
		if x.observing() {
			x.explain(o, "6.3", "It must fill whole, and could trade only %d of %d.", can, o.leaves)
		}
		return 0
	}
	if sw.checked {
		if x.rehearse(func() { stopped = x.run(sw) }); stopped != 0 {
			if x.observing() {
				x.explain(o, "8", "It must fill whole, and the %s check would stop it on the way.", stopped)
			}
			return stopped
		}
	}
	return x.run(sw)
}

// couldTrade returns how much a sweep would trade, price checks aside.
func (x *Exchange) couldTrade(sw sweep) (units int64) {
	sw.checked = false
	x.rehearse(func() {
		x.run(sw)
		units = sw.size - sw.order.leaves
	})
	return units
}

func (x *Exchange) run(sw sweep) (stopped protocol.Reason) {
	for o := sw.order; o.leaves > 0; {
		m := x.nextMove(&sw)
		if m.with == withNothing {
			break
		}
		if sw.checked {
			if stopped = x.priceCheck(o, m.cost); stopped != 0 {
				break
			}
		}
		x.explainMove(o, m)
		if m.with == withLegs {
			x.tradeWithLegs(&sw, m)
		} else {
			x.allocateComplex(&sw, m)
			x.printComplexFills(o, m.cost)
		}
	}
	return stopped
}

// firstMove returns what an order would do first, without a word to the observer.
func (x *Exchange) firstMove(o *order) move {
	sw := sweepFor(o)
	sw.explained = anyPrice
	return x.nextMove(&sw)
}

// nextMove looks from the best price each time, since a step against the legs
// can make room for leg prices where there was none. For a move with complex
// orders it leaves those prices in x.legPrices.
func (x *Exchange) nextMove(sw *sweep) move {
	o, s := sw.order, sw.order.strategy
	step, reach := s.nextStep(o.side), sw.limit
	if step.with == withLegs && step.cost <= reach {
		reach = step.cost
	} else {
		step = move{}
	}
	for cost := sw.costAfter(noPrice); cost <= reach; cost = sw.costAfter(cost) {
		at := sw.levelsAt(cost)
		m := move{with: at.source(), cost: cost}
		if step.with == withLegs && cost == step.cost && sw.legsComeBefore(m.with) {
			break
		}
		clause, why := x.obstacle(sw, m, at)
		if why == "" {
			return m
		}
		if cost > sw.explained && x.observing() {
			sw.explained = cost
			x.explainPassedOver(o, clause, cost, why, at.shown, at.responses, at.allOrNone, at.opposite)
		}
		if m.with == withShown && !x.observing() {
			// Any number of orders can rest where no leg prices reach, and every step would try them all.
			least, most := o.pricedCosts()
			cost, reach = max(cost, least-1), min(reach, most)
		}
	}
	return step
}

// legsComeBefore ranks the legs against complex orders at the same price.
func (sw *sweep) legsComeBefore(complexOrders source) bool {
	return !sw.order.strategy.hasStock() || complexOrders == withAllOrNone && sw.coa == nil
}

// obstacle says why a move with complex orders cannot be made, if it cannot.
func (x *Exchange) obstacle(sw *sweep, m move, at contra) (clause, why string) {
	o := sw.order
	covered := func(r *order) bool { return r.leaves <= o.leaves }
	switch {
	case m.with == withAllOrNone && !at.allOrNone.has(covered) && !at.opposite.has(covered):
		return "6.3", "only all-or-none orders are there, and what remains covers none of them"
	case sw.coa != nil && o.isBehindBook(m.cost, o.arrival):
		return "7.3", "an order on its own side of the complex book has a better price, or is an older customer's at that price"
	case !x.findLegPrices(o, m.cost):
		return "6.3", noLegPrices
	}
	return "", ""
}

// isBehindBook reports whether paying cost would jump the order's own side of
// the complex book: a better price, or a customer there who came before a time.
func (o *order) isBehindBook(cost price, before int64) bool {
	top := o.strategy.shown.of(o.side).Top()
	return top != nil && (cost < top.price || cost == top.price && top.hasCustomer() && top.customers.head.arrival < before)
}

// contra is the complex interest against a sweep at one price. Any level may be nil.
type contra struct{ shown, allOrNone, responses, opposite *level }

func (c contra) source() source {
	if c.shown != nil || c.responses != nil {
		return withShown
	}
	return withAllOrNone
}

func (sw *sweep) levelsAt(cost price) contra {
	s, side := sw.order.strategy, sw.order.side
	c := contra{shown: s.shown.against(side).Get(-cost), allOrNone: s.allOrNone.against(side).Get(-cost)}
	if a := sw.coa; a != nil {
		c.responses, c.opposite = a.responses.against(side).Get(-cost), a.allOrNone.Get(-cost)
	}
	return c
}

// costAfter returns the next cost at which there is complex interest, or one beyond any limit.
func (sw *sweep) costAfter(cost price) price {
	next := -noPrice
	look := func(other *bookSide) {
		if l := other.AtMost(-cost - 1); l != nil {
			next = min(next, -l.price)
		}
	}
	s, side := sw.order.strategy, sw.order.side
	look(s.shown.against(side))
	look(s.allOrNone.against(side))
	if a := sw.coa; a != nil {
		look(a.responses.against(side))
		look(&a.allOrNone)
	}
	return next
}

func (x *Exchange) allocateComplex(sw *sweep, m move) {
	o, at := sw.order, sw.levelsAt(m.cost)
	a := x.allocate(o.leaves)
	switch {
	case m.with == withAllOrNone:
		a.wholeByTime("6.3", a.gatherWhere(func(*order) bool { return true }, at.allOrNone, at.opposite))
	case sw.coa != nil:
		a.byAuctionTiers(sw, at)
	case o.strategy.hasStock():
		a.bySection2(at.shown, policy{customersFirst: true, method: protocol.RulePriceTime})
	default:
		a.bySection2(at.shown, o.class().policy)
	}
}

// printComplexFills trades the current allocation with a complex order, at the
// leg prices that were last found.
func (x *Exchange) printComplexFills(taker *order, cost price) {
	x.explainAllocation(taker, "", cost)
	for _, f := range x.alloc.fills {
		x.cross(taker, f.order, cost, f.qty)
	}
}

// cross trades two complex orders, of which taker pays cost.
func (x *Exchange) cross(taker, maker *order, cost price, units int64) {
	x.fillComplex(taker, cost, units, protocol.AgainstComplex)
	x.fillComplex(maker, -cost, units, protocol.AgainstComplex)
	for i := range taker.strategy.legs {
		l := &taker.strategy.legs[i]
		x.emitTrade(l.book, l.sideFor(taker.side), taker, maker, price(x.legPrices[i]), units*l.perUnit(), protocol.RuleComplex)
	}
}

// fillComplex reports a fill. Its leg trades follow.
func (x *Exchange) fillComplex(o *order, cost price, units int64, against protocol.Against) {
	e := x.emitAbout(protocol.EventComplexFill, o, units)
	e.Price, e.Against, e.Auction = protocol.Some(cost), against, x.within
	x.take(o, units)
	switch {
	case !o.isMarket():
	case cost > 0:
		o.setMark(markPaidDebit, true)
	case cost < 0:
		o.setMark(markGotCredit, true)
	}
}
