package matching

import (
	"slices"

	"strikebook/protocol"
)

// park sends an order to a desk, where it stays live and does not trade (rule
// 3.6). An ioc or fok is cancelled instead, for the same reason (rule 6.2).
func (x *Exchange) park(o *order, desk protocol.Desk, reason protocol.Reason) {
	if o.isImmediate() {
		x.cancel(o, reason)
		return
	}
	x.moveTo(o, parked, nil)
	o.desk, o.reason, o.turner = desk, reason, false
	o.setMark(markAuctionOnly, false)
	e := x.emitAbout(protocol.EventRouted, o, o.leaves)
	e.To, e.Reason = desk, reason
}

func (x *Exchange) reportLinkage(c *protocol.LinkageReport) *refusal {
	o, r := x.liveOrder(c.Firm, c.ID)
	if r != nil {
		return r
	}
	if r := o.checkLinkageReport(c); r != nil {
		return r
	}
	if c.Filled > 0 {
		x.emitAbout(protocol.EventLinkageFilled, o, c.Filled).Price = c.Price
		x.take(o, c.Filled)
	}
	switch {
	case o.leaves == 0:
	case !x.isTrading(o.class()):
		x.cancel(o, protocol.ReasonHalted)
	default:
		x.arriveAnew(o)
		x.arrive(o, fromLinkage)
	}
	return nil
}

func (o *order) checkLinkageReport(c *protocol.LinkageReport) *refusal {
	switch {
	case o.desk != protocol.DeskLinkage:
		return refuse(protocol.CodeBadOrder, "%q is %s; a linkage report is for an order parked at linkage", o.id, o.whereabouts())
	case c.Filled < 0 || c.Filled > o.leaves:
		return refuse(protocol.CodeBadOrder, "filled is %d; it must be from 0 to the %d that went to linkage", c.Filled, o.leaves)
	case c.Filled == 0:
		return nil
	case !c.Price.Set:
		return refuse(protocol.CodeBadPrice, "a report of a fill needs its price")
	}
	if r := checkPrice("price", c.Price.Value); r != nil {
		return r
	}
	if signed(o.side, c.Price.Value) > o.limit {
		return refuse(protocol.CodeBadPrice, "price is %s, which is beyond the order's limit of %s", c.Price.Value, signed(o.side, o.limit))
	}
	return nil
}

// findAtDesk finds a parked complex order in a class that is trading.
func (x *Exchange) findAtDesk(firm, id string) (*order, *refusal) {
	o, r := x.findToTrade(firm, id)
	if r == nil && (o.place != parked || o.strategy == nil) {
		r = refuse(protocol.CodeBadOrder, "%q is %s; this command is for a complex order parked at par, bart or booth", id, o.whereabouts())
	}
	return o, r
}

// release sends a complex order from its desk through rule 6.2 again.
func (x *Exchange) release(c *protocol.Release) *refusal {
	o, r := x.findAtDesk(c.Firm, c.ID)
	if r != nil {
		return r
	}
	s := o.strategy
	if r := s.checkVerticalLimit(o.side, o.limit); r != nil {
		return r
	}
	if s.ineligible != "" {
		return refuse(protocol.CodeNotEligible, "%q can trade only on the floor: %s", o.id, s.ineligible)
	}
	auctionOnly := !slices.Contains(s.class.COBOriginsFromPAR.Value, o.origin)
	if auctionOnly && (!c.COA || s.hasAuction() || o.coaObstacle() != noObstacle) {
		return refuse(protocol.CodeNotEligible,
			"%s takes a %s order from a desk only into a new auction: set coa, on an order that is eligible for one, while none runs on its strategy",
			s.class.name, o.origin)
	}

	before, atDesk := x.checkpoint(), o.progress
	x.arriveAnew(o)
	o.setMark(markAuctionOnly, auctionOnly)
	if r := x.route(o, c.COA); r != nil {
		x.rewind(before)
		o.progress = atDesk
		return r
	}
	return nil
}
