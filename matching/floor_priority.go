package matching

import (
	"slices"

	"strikebook/protocol"
)

// The sizes from which split-price priority goes before the book's customers (rule 9.4).
const (
	largeSplitOrder = 100
	largeSplitTrade = 50
)

// An outcry is a floor order at one price.
type outcry struct {
	*Exchange
	order *order
	cost  price
	crowd []member // at this price, by rank
}

// tradeInOpenOutcry takes a simple order through the crowd's and the book's
// prices together (rule 9.3).
func (x *Exchange) tradeInOpenOutcry(o *order, crowd []member) {
	limit := min(o.limit, o.book.awayLimit(o.side))
	var last outcry
	for o.leaves > 0 {
		best := o.book.sides.against(o.side).best()
		if len(crowd) > 0 {
			best = max(best, crowd[0].limit)
		}
		if !meets(limit, best) {
			return
		}
		now := outcry{Exchange: x, order: o, cost: -best}
		now.crowd, crowd = cutWhile(crowd, func(m member) bool { return m.limit == best })
		now.trade(now.splitPriceRights(last))
		last = now
	}
}

func (c outcry) trade(rights []splitRight) {
	c.splitPrice(rights, true)
	c.step(func(a *allocation) { a.customers("9.3", c.booked().everyone()) })
	c.crossEntitlement()
	c.splitPrice(rights, false)
	c.members(false)
	if !slices.ContainsFunc(c.crowd, func(m member) bool { return m.gExempt }) {
		c.book("broker-dealers and market-makers in the book", func(o *order) bool { return o.origin != protocol.Customer })
		return
	}
	c.book("broker-dealers in the book", isBrokerDealer)
	c.members(true)
	c.book("market-makers in the book", func(o *order) bool { return o.origin == protocol.MarketMaker })
}

// step trades one tier at once, since a member may be in several.
func (c outcry) step(allocate func(*allocation)) {
	allocate(c.allocate(c.order.leaves))
	c.tradeSimple(c.order, c.cost)
}

func (c outcry) booked() *level { return c.order.book.sides.against(c.order.side).Get(-c.cost) }

func (c outcry) book(name string, test func(*order) bool) {
	c.step(func(a *allocation) {
		a.byAlgorithm(tier{"9.3", name}, a.gatherWhere(test, c.booked()), c.order.class().policy)
	})
}

// members serves the ordinary members or the g_exempt ones, with the broker's
// own other side last among its kind (rule 9.5).
func (c outcry) members(gExempt bool) {
	name := "the crowd"
	if gExempt {
		name = "g_exempt members of the crowd"
	}
	c.step(func(a *allocation) {
		a.byRank(tier{"9.3", name}, protocol.RuleCrowd, c.crowd, func(m member) bool { return m.gExempt == gExempt && !m.cross })
		a.byRank(tier{"9.5", "the broker's own other side"}, protocol.RuleCross, c.crowd, func(m member) bool { return m.gExempt == gExempt && m.cross })
	})
}

// crossEntitlement applies rule 9.5 to what the book's customers left.
func (c outcry) crossEntitlement() {
	settings := c.order.class()
	i := slices.IndexFunc(c.crowd, func(m member) bool { return m.cross && !m.gExempt })
	if i < 0 || c.order.qty < settings.CrossMinQty.Value {
		return
	}
	c.step(func(a *allocation) {
		entitled := a.left * settings.CrossEntitlement.Value / 100
		a.byTimeUpTo(tier{"9.5", "the crossing entitlement"}, protocol.RuleCross, []*order{c.crowd[i].order}, entitled)
	})
}

// A splitRight is the part of a member's size that has split-price priority.
type splitRight struct {
	member          member
	qty             int64
	beforeCustomers bool
}

// splitPriceRights finds what the trades at the last price earn at this one (rule 9.4).
func (c outcry) splitPriceRights(last outcry) (rights []splitRight) {
	b := c.order.book
	switch mode := b.class.SplitPrice.Value; {
	case mode == protocol.SplitPriceOff:
		return nil
	case mode == protocol.SplitPriceStandard && (!b.onIncrement(last.cost) || !b.onIncrement(c.cost)):
		return nil
	}
	earned, used := map[string]int64{}, map[string]int64{}
	for _, m := range last.crowd {
		if !m.gExempt {
			earned[m.firm.name] += m.filled()
		}
	}
	for _, m := range c.crowd {
		n := earned[m.firm.name]
		if qty := min(m.leaves, n-used[m.firm.name]); qty > 0 && !m.gExempt && !m.cross {
			used[m.firm.name] += qty
			rights = append(rights, splitRight{m, qty, c.order.qty >= largeSplitOrder && n >= largeSplitTrade})
		}
	}
	return rights
}

// splitPrice serves the rights that go before the book's customers, or the others.
func (c outcry) splitPrice(rights []splitRight, beforeCustomers bool) {
	// Each right takes part as a copy of its member, cut down to the right's size.
	var members, copies []member
	for _, r := range rights {
		if r.beforeCustomers == beforeCustomers {
			part := *r.member.order
			part.qty, part.leaves = r.qty, r.qty
			members, copies = append(members, r.member), append(copies, member{order: &part, rank: r.member.rank})
		}
	}
	c.step(func(a *allocation) {
		a.byRank(tier{"9.4", "split-price priority"}, protocol.RuleSplitPrice, copies, anyMember)
	})
	for i, part := range copies {
		members[i].leaves -= part.filled()
	}
}
