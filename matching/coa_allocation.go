package matching

import "strikebook/protocol"

// endCOA ends an auction and gives each of its orders a turn (rule 7.3).
func (x *Exchange) endCOA(a *auction, reason protocol.Reason) {
	x.endAuction(a, reason)
	x.within = a.number
	orders := ordersOf(&a.orders)
	for _, o := range orders {
		x.explainTurn(o)
		sw := sweepFor(o)
		sw.coa = a
		if stopped := x.tradeComplex(sw); stopped != 0 {
			x.stop(o, stopped) // an order that has been in an auction is never refused
		} else {
			x.explainShortfall(o)
		}
	}
	x.explainUnfilled(a, orders)
	x.within = 0
	x.expireResponses(a)
}

// placeRemainders places what remains of an ended auction's orders, but for one.
// That waits until all have had their turns, so that none rests in another's way.
func (x *Exchange) placeRemainders(a *auction, except *order) {
	for _, o := range ordersOf(&a.orders) {
		if o != except {
			x.placeComplex(o)
		}
	}
}

// byAuctionTiers allocates by steps 2 to 4 of rule 7.3.
func (a *allocation) byAuctionTiers(sw *sweep, at contra) {
	c := sw.order.class()
	isCustomer := func(o *order) bool { return o.origin == protocol.Customer }
	cameBefore := func(o *order) bool { return !isCustomer(o) && o.arrival <= sw.coa.lastArrival }
	cameDuring := func(o *order) bool { return !isCustomer(o) && o.arrival > sw.coa.lastArrival }

	a.byTime(tier{"7.3", "customers"}, protocol.RuleCustomer, a.gatherWhere(isCustomer, at.shown, at.responses))
	a.byAlgorithm(tier{"7.3", "orders that rested before the auction"}, a.gatherWhere(cameBefore, at.shown), c.uma())
	a.byAlgorithm(tier{"7.3", "responses and orders that came during the auction"},
		a.gatherWhere(cameDuring, at.shown, at.responses), c.cuma(sw.size))
}
