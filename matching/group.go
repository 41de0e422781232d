package matching

import (
	"slices"

	"strikebook/protocol"
)

// joinOrStartGroup puts an order in a group if rule 6.5 calls for one. No COA
// may be running on its strategy.
func (x *Exchange) joinOrStartGroup(o *order) bool {
	s := o.strategy
	if o.origin != protocol.MarketMaker || o.isMarket() || o.isImmediate() || o.aon || s.hasStock() {
		return false
	}
	for _, g := range s.groups {
		if g.side == o.side && o.limit >= g.price {
			x.join(g, o)
			return true
		}
	}
	if s.class.GroupTimer.Value == 0 {
		return false
	}
	m := x.firstMove(o)
	if m.with != withShown {
		return false
	}
	g := x.newAuction(protocol.AuctionGroup, o, m.cost, s.class.GroupTimer.Value)
	for _, r := range s.shown.against(o.side).Get(-m.cost).everyone().appendTo(nil) {
		x.moveTo(r, held, g)
		x.link(r, &g.held, r.limit)
	}
	x.startAuction(g)
	return true
}

func (x *Exchange) endGroup(g *auction) {
	x.endAuction(g, protocol.ReasonTimer)
	members := ordersOf(&g.orders)
	x.within = g.number
	switch l := g.held.Top(); {
	case l == nil || len(members) == 0:
	case x.findLegPrices(members[0], g.price):
		x.tradeGroup(g, members, l)
	case x.observing():
		for _, o := range members {
			x.explainPassedOver(o, "6.5", g.price, noLegPrices, l)
		}
	}
	x.within = 0

	x.returnHeld(g)
	for _, o := range members {
		if o.leaves > 0 {
			x.moveTo(o, arriving, nil)
			x.tradeAndPlace(o) // a limit order is never refused
		}
	}
}

// tradeGroup allocates the lesser of the two totals on each side, and pairs the fills off.
func (x *Exchange) tradeGroup(g *auction, members []*order, heldAt *level) {
	c, qty := g.class(), min(g.orders.Top().size, heldAt.size)

	x.allocate(qty).byAlgorithm(tier{"6.5", "the group"}, members, c.cuma(heldAt.size))
	x.explainAllocation(members[0], "", g.price)
	takers := slices.Clone(x.alloc.fills)

	x.allocate(qty).bySection2(heldAt, c.policy.plain())
	x.explainAllocation(members[0], "", g.price)
	makers := x.alloc.fills

	for len(takers) > 0 {
		taker, maker := &takers[0], &makers[0]
		units := min(taker.qty, maker.qty)
		x.cross(taker.order, maker.order, g.price, units)
		if taker.qty -= units; taker.qty == 0 {
			takers = takers[1:]
		}
		if maker.qty -= units; maker.qty == 0 {
			makers = makers[1:]
		}
	}
}

// returnHeld rests a group's held orders again, with their old time.
func (x *Exchange) returnHeld(g *auction) {
	orders := ordersOf(&g.held)
	// Youngest first, so that each goes to the head of its queue without a search.
	for _, o := range slices.Backward(orders) {
		x.moveTo(o, resting, nil)
		if l := o.home().Get(o.limit); o.turner && l != nil && l.turner != nil {
			// Another opened the price meanwhile. The older keeps the right.
			l.turner.page.Edit()
			keeper := older(o, l.turner)
			o.turner, l.turner.turner = false, false
			keeper.turner = true
		}
		x.link(o, o.home(), o.limit)
	}
	for _, o := range orders {
		x.emitTerms(protocol.EventRested, o)
	}
}
