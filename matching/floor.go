package matching

import (
	"cmp"
	"fmt"
	"slices"

	"strikebook/matching/internal/share"
	"strikebook/protocol"
)

// crowdID stands for a crowd member's order in events.
const crowdID = "crowd"

// A member is one crowd entry, as an order that lives for one command.
type member struct {
	*order
	rank           int64
	gExempt, cross bool
}

// floorTrade takes a report from the floor (rule 9.1).
func (x *Exchange) floorTrade(c *protocol.FloorTrade) *refusal {
	if c.Symbol == "" {
		return x.floorTradeComplex(c)
	}
	b, r := x.tradingBook(c.Symbol)
	if r != nil {
		return r
	}
	if b.isStock {
		return refuse(protocol.CodeBadOrder, "%s is a stock, which does not trade on the floor; send an order", b.symbol)
	}
	n := x.nameOf(c.Firm, c.ID)
	if r := cmp.Or(b.checkTerms(c.Qty.Value, c.Price), x.checkNew(n), checkCrowd(c.Crowd, checkPrice)); r != nil {
		return r
	}
	if r := b.checkCrowdPrices(c); r != nil {
		return r
	}

	o := x.newOrder(n, limitOf(c.Side, c.Price), c.Qty.Value)
	o.book, o.side, o.origin, o.tif = b, c.Side, c.Origin, protocol.IOC
	x.admit(o, n)
	x.emitTerms(protocol.EventAccepted, o)
	x.tradeInOpenOutcry(o, crowdAgainst(o, c.Crowd))
	if o.leaves > 0 {
		x.cancel(o, protocol.ReasonUnfilled)
	}
	return nil
}

func checkCrowd(crowd []protocol.CrowdEntry, checkPrice func(field string, p price) *refusal) *refusal {
	crosses := 0
	for i, e := range crowd {
		r := cmp.Or(checkQty(protocol.CodeBadOrder, "qty", e.Qty, protocol.MaxContracts), checkPrice("price", e.Price))
		if r != nil {
			return inCrowd(i, r)
		}
		if e.Cross {
			crosses++
		}
	}
	if crosses > 1 {
		return refuse(protocol.CodeBadOrder, "%d crowd entries have cross; only one can be the broker's own other side", crosses)
	}
	return nil
}

func inCrowd(i int, r *refusal) *refusal {
	r.message = fmt.Sprintf("crowd[%d]: %s", i, r.message)
	return r
}

// checkCrowdPrices applies rule 9.2.
func (b *book) checkCrowdPrices(c *protocol.FloorTrade) *refusal {
	conditions := [...]func(*protocol.FloorTrade, price) *refusal{b.checkCrowdIncrement, b.checkCrowdAway, b.checkCrowdPriority}
	for _, check := range conditions {
		for i, e := range c.Crowd {
			if r := check(c, e.Price); r != nil {
				return inCrowd(i, r)
			}
		}
	}
	return nil
}

func (b *book) checkCrowdIncrement(c *protocol.FloorTrade, p price) *refusal {
	r := b.checkIncrement("price", p)
	crowdSide := c.Side.Opposite()
	switch {
	case r == nil || !b.takesPennies():
	case c.Rotation || c.SizeQuote:
		r.message += "; a rotation or size_quote cross gets no penny prices"
	case signed(crowdSide, p) <= b.display(crowdSide).price:
		r.message += "; a penny price must better the displayed " + bidOrAsk(crowdSide)
	default:
		return nil
	}
	return r
}

func (b *book) checkCrowdAway(_ *protocol.FloorTrade, p price) *refusal {
	for _, side := range bothSides {
		if away := *b.away.of(side); signed(side, p) < away {
			return refuse(protocol.CodeTradeThrough, "price is %s, which trades through the away %s of %s", p, bidOrAsk(side), signed(side, away))
		}
	}
	return nil
}

// checkCrowdPriority gives one message for every cause, since the price in the
// way may be a hidden one.
func (b *book) checkCrowdPriority(c *protocol.FloorTrade, p price) *refusal {
	top, cost := b.sides.of(c.Side).Top(), signed(c.Side, p)
	if top == nil || cost > top.price {
		return nil
	}
	if cost < top.price || top.hasCustomer() || c.GExempt && top.has(isBrokerDealer) {
		return refuse(protocol.CodeBookPriority, "price is %s, where the book's %s side has priority; the trade must be at a price that betters it", p, c.Side)
	}
	return nil
}

func isBrokerDealer(o *order) bool { return o.origin == protocol.BrokerDealer }

// crowdAgainst makes the crowd's entries orders against o: best price first,
// then by rank, then as listed.
func crowdAgainst(o *order, entries []protocol.CrowdEntry) []member {
	crowd := make([]member, len(entries))
	for i, e := range entries {
		cost := e.Price // a complex order's crowd answers in that order's terms
		if o.book != nil {
			cost = signed(o.side, cost)
		}
		crowd[i] = member{rank: e.Rank, gExempt: e.GExempt, cross: e.Cross, order: &order{
			terms:    terms{firm: &firm{name: e.Firm}, id: crowdID, book: o.book, strategy: o.strategy, side: o.side.Opposite()},
			progress: progress{limit: -cost, qty: e.Qty, leaves: e.Qty},
		}}
	}
	slices.SortStableFunc(crowd, func(a, b member) int { return cmp.Or(cmp.Compare(b.limit, a.limit), cmp.Compare(a.rank, b.rank)) })
	return crowd
}

// cutWhile splits off the members at the front who pass the test.
func cutWhile(crowd []member, test func(member) bool) (front, rest []member) {
	n := 0
	for n < len(crowd) && test(crowd[n]) {
		n++
	}
	return crowd[:n], crowd[n:]
}

// byRank allocates among members at one price who pass the test. Equal ranks share equally.
func (a *allocation) byRank(t tier, rule protocol.Rule, crowd []member, test func(member) bool) {
	for len(crowd) > 0 {
		var equals []member
		rank := crowd[0].rank
		equals, crowd = cutWhile(crowd, func(m member) bool { return m.rank == rank })
		var orders []*order
		for _, m := range equals {
			if m.leaves > 0 && test(m) {
				orders = append(orders, m.order)
			}
		}
		a.byAlgorithm(t, orders, policy{method: rule, parity: share.Equally})
	}
}

func anyMember(member) bool { return true }
