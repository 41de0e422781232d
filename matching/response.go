package matching

import (
	"cmp"

	"strikebook/protocol"
)

// respond takes a response to a flash (rule 5.2) or a COA (rule 7.2).
func (x *Exchange) respond(c *protocol.Respond) *refusal {
	a, r := x.auctionToAnswer(c)
	if r != nil {
		return r
	}
	side, limit, r := a.termsOfResponse(c)
	if r != nil {
		return r
	}
	n, ack := x.nameOf(c.Firm, c.ID), protocol.EventAccepted
	if old := n.order(); old != nil && old.place == responding && old.auction == a && a.kind == protocol.AuctionCOA {
		x.take(old, old.leaves)
		ack = protocol.EventReplaced
	} else if r := cmp.Or(x.checkNew(n), x.checkRoomIn(a)); r != nil {
		return r
	}

	o := x.newOrder(n, limit, c.Qty)
	o.book, o.strategy, o.side, o.origin = a.book, a.strategy, side, cmp.Or(c.Origin, protocol.MarketMaker)
	x.admit(o, n)
	x.moveTo(o, responding, a)
	x.link(o, a.responses.of(side), limit)
	a.responseCount++
	x.emitTerms(ack, o)
	if a.kind == protocol.AuctionHAL && a.responseCount == 1 {
		x.startAllocationPeriod(a)
	}
	return nil
}

func (x *Exchange) auctionToAnswer(c *protocol.Respond) (*auction, *refusal) {
	a := x.auctions[c.Auction]
	switch {
	case x.closed:
		return nil, refuseAsClosed()
	case a == nil:
		return nil, refuse(protocol.CodeUnknownAuction, "auction %d is not running; it may have ended", c.Auction)
	case a.kind == protocol.AuctionGroup:
		return nil, refuse(protocol.CodeUnknownAuction, "auction %d is a group, which takes no responses; a market-maker joins it with a complex order", a.number)
	case !a.admits(c.Firm):
		return nil, refuse(protocol.CodeNotQualified,
			"%s may not respond to auction %d: that takes an appointment in %s, or a customer or broker-dealer order at the best bid or offer",
			c.Firm, a.number, a.class().name)
	}
	return a, checkQty(protocol.CodeBadOrder, "qty", c.Qty, protocol.MaxContracts)
}

// admits reports whether a firm may respond.
func (a *auction) admits(firm string) bool {
	if a.class().isAppointed(firm) {
		return true
	}
	var sides *bySide[bookSide]
	if a.book != nil {
		sides = &a.book.sides
	} else {
		sides = &a.strategy.shown
	}
	qualifies := func(o *order) bool { return o.origin != protocol.MarketMaker && o.firm.name == firm }
	return sides[0].Top().has(qualifies) || sides[1].Top().has(qualifies)
}

func (a *auction) termsOfResponse(c *protocol.Respond) (side protocol.Side, limit price, r *refusal) {
	if a.kind == protocol.AuctionCOA {
		if c.Side == 0 || !c.Price.Set {
			return 0, 0, refuse(protocol.CodeBadOrder, "a response to a COA needs a side and a price, for the legs as auction_started gave them")
		}
		return c.Side, signed(c.Side, c.Price.Value), checkNetPrice("price", c.Price.Value, a.class().COAIncrement.Value)
	}
	// A commitment must not be made on terms other than those that were sent.
	side, flashPrice := a.side.Opposite(), signed(a.side, a.price)
	if cmp.Or(c.Side, side) != side || c.Price.Or(flashPrice) != flashPrice {
		r = refuse(protocol.CodeBadOrder, "a response to this flash commits to %s at %s; leave side and price out", side, flashPrice)
	}
	return side, -a.price, r
}

func (x *Exchange) checkRoomIn(a *auction) *refusal {
	if a.responseCount >= x.limits.responses {
		return refuse(protocol.CodeLimitReached, "auction %d takes no more responses; the limit is %d", a.number, x.limits.responses)
	}
	return nil
}
