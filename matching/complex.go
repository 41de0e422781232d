package matching

import (
	"slices"

	"strikebook/protocol"
)

// enterComplex takes a complex order (rules 6.1 and 6.2).
func (x *Exchange) enterComplex(c *protocol.Complex) *refusal {
	n := x.nameOf(c.Firm, c.ID)
	s, side, r := x.checkComplex(n, c.Legs, c.Qty, c.Price)
	if r != nil {
		return r
	}
	limit := c.Price.Or(anyPrice)
	if r = s.checkVerticalLimit(side, limit); r == nil && c.AON {
		r = x.checkRoomForAllOrNone(s)
	}
	if r != nil {
		return r
	}

	before := x.checkpoint()
	o := x.newOrder(n, limit, c.Qty)
	o.strategy, o.side, o.origin, o.tif = s, side, c.Origin, c.TIF
	o.aon, o.attributable, o.booth = c.AON, c.Attributable, c.Booth
	x.admit(o, n)
	x.emitTerms(protocol.EventAccepted, o)
	if r := x.arriveComplex(o, c.COA); r != nil {
		x.take(o, o.leaves)
		x.rewind(before)
		return r
	}
	return nil
}

// checkComplex checks what every new complex order must pass, on the floor too.
func (x *Exchange) checkComplex(n name, legs []protocol.Leg, qty int64, limit protocol.Opt[price]) (*strategy, protocol.Side, *refusal) {
	s, side, r := x.strategyOf(legs)
	if r == nil {
		r = x.checkTrading(s.class)
	}
	if r == nil {
		r = checkQty(protocol.CodeBadOrder, "qty", qty, protocol.MaxContracts)
	}
	if r == nil && limit.Set {
		r = checkNetPrice("price", limit.Value, s.class.ComplexIncrement.Value)
	}
	if r == nil {
		r = x.checkNew(n)
	}
	return s, side, r
}

// arriveComplex applies rule 6.2 from its second step.
//
// It and those that it calls refuse only a market order that rule 8.3 stops at
// its first price. Nothing but that order has changed by then, so the caller
// can take the command back.
func (x *Exchange) arriveComplex(o *order, wantsCOA bool) *refusal {
	s := o.strategy
	if s.ineligible == "" && slices.Contains(s.class.COBOrigins.Value, o.origin) {
		return x.route(o, wantsCOA)
	}
	if x.observing() {
		x.explainIneligible(o)
	}
	x.park(o, protocol.DeskPAR, protocol.ReasonNotEligible)
	return nil
}

// route applies rule 6.2 from its third step.
func (x *Exchange) route(o *order, wantsCOA bool) *refusal {
	if a := o.strategy.coa; a != nil {
		return x.arriveDuringCOA(a, o, wantsCOA)
	}
	if wantsCOA && x.isEligibleForCOA(o) {
		x.startCOA(o)
		return nil
	}
	if x.joinOrStartGroup(o) {
		return nil
	}
	return x.tradeAndPlace(o)
}

// tradeAndPlace trades an order by rule 6.3 and places what remains.
func (x *Exchange) tradeAndPlace(o *order) *refusal {
	if stopped := x.tradeComplex(sweepFor(o)); stopped != 0 {
		return x.stop(o, stopped)
	}
	x.placeComplex(o)
	return nil
}

// placeComplex applies the last step of rule 6.2 to what remains of an order.
func (x *Exchange) placeComplex(o *order) {
	switch {
	case o.leaves == 0:
	case o.isImmediate():
		x.cancel(o, protocol.ReasonUnfilled)
	case o.marked(markAuctionOnly):
		if x.observing() {
			x.explain(o, "3.6", "A %s order may come from a desk only for an auction, so what remains goes back.", o.origin)
		}
		x.park(o, protocol.DeskPAR, protocol.ReasonNotEligible)
	case o.isMarket():
		if x.observing() {
			x.explain(o, "6.2", "A market order cannot rest, and there is nothing more that it can trade with.")
		}
		x.park(o, protocol.DeskPAR, protocol.ReasonNoMarket)
	default:
		x.rest(o)
	}
}
