package matching

import "strikebook/protocol"

// isCommitted reports whether an order cannot be withdrawn: a response to a
// flash (rule 5.2), or a group's own order (rule 6.5).
func (o *order) isCommitted() bool {
	switch o.place {
	case responding:
		return o.auction.kind == protocol.AuctionHAL
	case inAuction:
		return o.auction.kind == protocol.AuctionGroup
	}
	return false
}

func (o *order) refuseAsCommitted() *refusal {
	return refuse(protocol.CodeCommitted, "%q is committed to auction %d until that ends, at %s", o.id, o.auction.number, o.auction.ends)
}

func (x *Exchange) cancelOne(c *protocol.Cancel) *refusal {
	o, r := x.liveOrder(c.Firm, c.ID)
	if r != nil {
		return r
	}
	if o.isCommitted() {
		return o.refuseAsCommitted()
	}
	x.withdraw(o)
	return nil
}

// withdraw cancels an order at its firm's request (rule 3.5).
func (x *Exchange) withdraw(o *order) {
	x.cancel(o, protocol.ReasonRequested)
	if a := o.auction; a != nil && a.orders.isEmpty() {
		x.endAuction(a, protocol.ReasonCancelled)
		x.expireResponses(a)
	}
}

func (x *Exchange) massCancel(c *protocol.MassCancel, picked func(*order) bool) *refusal {
	var only *class
	if c.Class != "" {
		var r *refusal
		if only, r = x.findClass(c.Class); r != nil {
			return r
		}
	}
	doomed := ordersWhere([]*firm{x.firms.get(c.Firm)}, func(o *order) bool {
		spared := o.isCommitted() || c.KeepGTC && o.tif == protocol.GTC || c.QuotesOnly && !o.isQuote
		return !spared && (only == nil || o.class() == only) && picked(o)
	})
	for _, o := range doomed {
		if o.leaves > 0 { // else it was a response to an auction that has just ended
			x.withdraw(o)
		}
	}
	return nil
}

func (x *Exchange) replace(c *protocol.Replace) *refusal {
	o, r := x.replaceable(c)
	if r != nil {
		return r
	}
	qty, limit := c.Qty.Or(o.qty), o.limit
	if r := o.checkNewTotal(qty); r != nil {
		return r
	}
	if qty <= o.filled() {
		x.withdraw(o)
		return nil
	}
	if c.Price.Set {
		if limit = c.Price.Value; o.book != nil {
			limit = signed(o.side, limit)
		}
	}
	if limit == o.limit && qty <= o.qty {
		x.take(o, o.qty-qty)
		o.qty = qty
		x.emitTerms(protocol.EventReplaced, o)
		return nil
	}
	if r := o.checkNewLimit(qty, limit); r != nil {
		return r
	}

	x.arriveAnew(o)
	o.limit, o.qty, o.leaves = limit, qty, qty-o.filled()
	x.emitTerms(protocol.EventReplaced, o)
	if o.book != nil {
		x.arrive(o, fromFirm)
		return nil
	}
	return x.arriveComplex(o, false)
}

func (x *Exchange) replaceable(c *protocol.Replace) (*order, *refusal) {
	o, r := x.findToTrade(c.Firm, c.ID)
	switch {
	case r != nil:
		return nil, r
	case o.isCommitted():
		return nil, o.refuseAsCommitted()
	case o.place != resting:
		return nil, refuse(protocol.CodeBadOrder, "%q is %s, and only a resting order can be replaced; cancel it and send another", o.id, o.whereabouts())
	case !c.Price.Set && !c.Qty.Set:
		return nil, refuse(protocol.CodeBadOrder, "a replace needs a new price, a new qty, or both")
	}
	return o, nil
}

func (o *order) checkNewTotal(qty int64) *refusal {
	most := protocol.MaxContracts
	if o.book != nil {
		most = o.book.maxQty()
	}
	return checkQty(protocol.CodeBadOrder, "qty", qty, most)
}

func (o *order) checkNewLimit(qty int64, limit price) *refusal {
	if o.book != nil {
		return o.book.checkTerms(qty, protocol.Some(signed(o.side, limit)))
	}
	if r := checkNetPrice("price", limit, o.class().ComplexIncrement.Value); r != nil {
		return r
	}
	return o.strategy.checkVerticalLimit(o.side, limit)
}

// whereabouts completes the sentence "the order is ...".
func (o *order) whereabouts() string {
	switch o.place {
	case inAuction:
		return "in an auction"
	case held:
		return "held for a group"
	case responding:
		return "a response to an auction"
	case parked:
		return "parked at " + o.desk.String()
	}
	return "resting"
}
