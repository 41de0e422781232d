package matching

import (
	"slices"

	"strikebook/protocol"
)

// priceCheck returns the first check that stops a market order from paying cost (rule 8).
func (x *Exchange) priceCheck(o *order, cost price) protocol.Reason {
	c := o.class()
	switch {
	case x.isTooWide(o):
		return protocol.ReasonWidth
	case c.SignCheck.Value && (cost > 0 && o.marked(markGotCredit) || cost < 0 && o.marked(markPaidDebit)):
		if x.observing() {
			x.explain(o, "8.2", "Its next net price, %s, has the opposite sign to one that it has traded at.", cost)
		}
		return protocol.ReasonSignFlip
	case c.VerticalCheck.Value && cost > 0 && o.strategy.naturalFor(o.side) < 0:
		if x.observing() {
			x.explain(o, "8.3", "Its legs can never be worth more than zero at expiry, and its next net price is a debit of %s.", cost)
		}
		return protocol.ReasonVertical
	}
	return 0
}

// stop parks an order that a price check has stopped, or refuses it if rule 8.3 says so.
func (x *Exchange) stop(o *order, check protocol.Reason) *refusal {
	if check == protocol.ReasonVertical && o.filled() == 0 && !o.marked(markAuctioned) {
		return refuse(protocol.CodeVertical,
			"these legs can never be worth more than zero at expiry, and a market order would pay a debit for them; give a limit of 0.00 or a credit")
	}
	x.park(o, o.deskForChecks(), check)
	return nil
}

func (o *order) deskForChecks() protocol.Desk {
	if o.booth {
		return protocol.DeskBooth
	}
	return o.class().RouteTo.Value
}

// isTooWide applies rule 8.1.
func (x *Exchange) isTooWide(o *order) bool {
	s := o.strategy
	netLimit := s.class.WidthNet.Value
	var widths, differentials price
	for i := range s.legs {
		l := &s.legs[i]
		legLimit := l.book.widthLeg.Or(s.class.WidthLeg.Value)
		if l.book.isStock || legLimit == 0 && netLimit == 0 {
			continue
		}
		bid, offers := max(l.book.sides.of(protocol.Buy).best(), 0), l.book.sides.of(protocol.Sell)
		if offers.isEmpty() {
			if x.observing() {
				x.explain(o, "8.1", "%s has no offer, so its market has no width that could pass.", l.book.symbol)
			}
			return true
		}
		width, standard := -offers.best()-bid, differential(bid)
		if legLimit != 0 && excess(width, legLimit, standard) > 0 {
			if x.observing() {
				x.explain(o, "8.1", "%s is %s wide, which is more than %s times its differential of %s.", l.book.symbol, width, legLimit, standard)
			}
			return true
		}
		widths, differentials = widths+price(l.ratio)*width, differentials+price(l.ratio)*standard
	}
	tooWide := netLimit != 0 && excess(widths, netLimit, differentials) >= 0
	if tooWide && x.observing() {
		x.explain(o, "8.1", "The legs are %s wide together, which is at least %s times their differentials of %s.", widths, netLimit, differentials)
	}
	return tooWide
}

// excess has the sign of width - m*differential.
func excess(width price, m protocol.Multiplier, differential price) int64 {
	return int64(width)*int64(protocol.MultiplierOne) - int64(m)*int64(differential)
}

// differential is the standard width of a market with that bid.
func differential(bid price) price {
	switch {
	case bid < 2_00:
		return 25
	case bid <= 5_00:
		return 40
	case bid <= 10_00:
		return 50
	case bid <= 20_00:
		return 80
	}
	return 1_00
}

// naturalFor is 1 if an order on that side is a natural debit, -1 if a natural credit, else 0.
func (s *strategy) naturalFor(side protocol.Side) price { return signed(side, price(s.natural)) }

// checkVerticalLimit refuses a limit of the wrong sign (rule 8.3).
func (s *strategy) checkVerticalLimit(side protocol.Side, limit price) *refusal {
	switch {
	case !s.class.VerticalCheck.Value || limit == anyPrice || s.naturalFor(side)*limit >= 0:
		return nil
	case limit < 0:
		return refuse(protocol.CodeVertical,
			"these legs can never be worth less than zero at expiry, so the credit %s cannot be right; give 0.00 or a debit, or reverse the legs", limit)
	}
	return refuse(protocol.CodeVertical,
		"these legs can never be worth more than zero at expiry, so the debit %s cannot be right; give 0.00 or a credit, or reverse the legs", limit)
}

// turnOnVerticalCheck checks a class's resting orders, held ones included.
// An auction's own orders are checked when it ends.
func (x *Exchange) turnOnVerticalCheck(c *class) {
	var orders []*order
	for _, b := range c.series {
		for _, s := range strategiesLedBy(b) {
			orders = append(orders, ordersOf(&s.shown[0], &s.shown[1], &s.allOrNone[0], &s.allOrNone[1])...)
			for _, g := range s.groups {
				orders = g.held.appendOrders(orders)
			}
		}
	}
	slices.SortFunc(orders, byArrival)
	x.parkWrongVerticals(orders)
}

// parkWrongVerticals parks those of some complex orders whose limits the check would now refuse.
func (x *Exchange) parkWrongVerticals(orders []*order) {
	for _, o := range orders {
		if r := o.strategy.checkVerticalLimit(o.side, o.limit); r != nil {
			if x.observing() {
				x.explain(o, "8.3", "The vertical check was turned on, and would refuse it: %s.", r.message)
			}
			x.park(o, o.deskForChecks(), protocol.ReasonVertical)
		}
	}
}
