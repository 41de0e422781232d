package matching

import (
	"math"
	"slices"

	"strikebook/internal/explain"
	"strikebook/matching/internal/share"
	"strikebook/protocol"
)

// A policy is the part of a class's settings that rule 2 reads.
type policy struct {
	customersFirst bool
	turner         bool
	dpm            string // empty where no one has the entitlement

	method protocol.Rule // price_time, pro_rata, uma, cuma, or crowd for equal shares
	parity int64
	cap    int64 // if not zero, the most that a participant's size counts as
}

func policyOf(s *protocol.Settings, algorithm protocol.Algorithm) policy {
	p := policy{customersFirst: s.CustomerPriority.Value, turner: s.MarketTurner.Value}
	switch algorithm {
	case protocol.AlgorithmPriceTime:
		p.method = protocol.RulePriceTime
		return p
	case protocol.AlgorithmProRata:
		p.method, p.parity = protocol.RuleProRata, share.BySize
	case protocol.AlgorithmUMA:
		p.method, p.parity, p.customersFirst = protocol.RuleUMA, s.UMAParity.Value, true
	}
	if p.customersFirst {
		p.dpm = s.DPM.Value
	}
	return p
}

// plain is the policy with no turner or entitlement.
func (p policy) plain() policy {
	p.turner, p.dpm = false, ""
	return p
}

func (c *class) uma() policy { return policyOf(c.Settings, protocol.AlgorithmUMA) }

func (c *class) cuma(most int64) policy {
	return policy{customersFirst: true, method: protocol.RuleCUMA, parity: c.UMAParity.Value, cap: most}
}

// A fill is one order's part of an allocation, and why it has it.
type fill struct {
	order *order
	qty   int64
	rule  protocol.Rule
}

// A tier is one rank of priority, as an explanation names it.
type tier struct{ clause, name string }

// An allocation divides a quantity among the interest at one price. Its methods
// are the tiers: each takes what those before it left. It changes no order; the
// caller trades the fills.
type allocation struct {
	left  int64
	fills []fill

	orders     []*order // the result of gather
	division   division
	indexAbove int // deepLevel, where a test can change it

	explaining bool
	notes      []explain.Note
	declined   *explain.Entitlement // for the next tier noted
}

// allocate begins an allocation, and ends the one before.
func (x *Exchange) allocate(qty int64) *allocation {
	a := &x.alloc
	a.left, a.fills, a.explaining, a.notes = qty, a.fills[:0], x.observing(), a.notes[:0]
	return a
}

// done reports whether later tiers can be skipped. An explanation goes on, to
// show who got nothing.
func (a *allocation) done() bool { return a.left == 0 && !a.explaining }

func (a *allocation) give(o *order, qty int64, rule protocol.Rule) {
	if qty > 0 {
		a.fills = append(a.fills, fill{o, qty, rule})
		a.left -= qty
	}
}

// bySection2 allocates at a level by rule 2.
func (a *allocation) bySection2(l *level, p policy) {
	rest := l.everyone()
	if p.customersFirst {
		a.customers("2.2", rest)
		rest = rest.withoutCustomers()
	}
	var turner *order
	if p.turner && l.turner != nil && (!p.customersFirst || l.turner.origin != protocol.Customer) {
		turner = l.turner
		a.byTime(tier{"2.3", "the market turner"}, protocol.RuleTurner, []*order{turner})
	}
	if a.done() {
		return
	}
	t := tier{"2.5", "the rest"}
	// An explanation names everyone, and an index knows nothing of caps.
	switch mayIndex := !a.explaining && p.cap == 0; {
	case p.method == protocol.RulePriceTime:
		a.byTime(t, p.method, a.gather(rest, turner, a.left))
	case mayIndex && l.index != nil:
		a.byEntitlement(t, a.shortlist(l.index, turner, !p.customersFirst), p)
		a.division.unlisted = a.division.unlisted[:0]
	default:
		orders := a.gather(rest, turner, math.MaxInt64)
		if mayIndex && len(orders) > a.indexAbove && a.left < l.size {
			l.index = indexOf(l)
		}
		a.byEntitlement(t, orders, p)
	}
}

// customers fills a level's customers by time.
func (a *allocation) customers(clause string, c cursor) {
	if c = c.customersOnly(); c != (cursor{}) {
		a.byTime(tier{clause, "customers"}, protocol.RuleCustomer, a.gather(c, nil, a.left))
	}
}

// gather lists orders by time, leaving one out, until their sizes reach enough.
// Stopping there keeps the cost of time priority apart from the queue's length.
func (a *allocation) gather(c cursor, except *order, enough int64) []*order {
	a.orders = a.orders[:0]
	for o := c.next(); o != nil && (enough > 0 || a.explaining); o = c.next() {
		if o != except {
			a.orders = append(a.orders, o)
			enough -= o.leaves
		}
	}
	return a.orders
}

// gatherWhere lists by time the orders of some levels that pass the test.
func (a *allocation) gatherWhere(test func(*order) bool, levels ...*level) []*order {
	if a.orders = a.orders[:0]; a.done() {
		return nil
	}
	for _, l := range levels {
		a.orders = l.everyone().appendTo(a.orders)
	}
	a.orders = slices.DeleteFunc(a.orders, func(o *order) bool { return !test(o) })
	slices.SortFunc(a.orders, byArrival)
	return a.orders
}

// byTime fills orders one after another.
func (a *allocation) byTime(t tier, rule protocol.Rule, orders []*order) {
	a.byTimeUpTo(t, rule, orders, a.left)
}

func (a *allocation) byTimeUpTo(t tier, rule protocol.Rule, orders []*order, qty int64) {
	before, first := a.left, len(a.fills)
	for _, o := range orders {
		got := min(qty, o.leaves)
		a.give(o, got, rule)
		qty -= got
	}
	if a.explaining {
		a.explainInTurn(t, rule, orders, before, a.fills[first:], "older orders took it all")
	}
}

// wholeByTime fills each all-or-none order that what is left covers (rule 6.3).
func (a *allocation) wholeByTime(clause string, orders []*order) {
	before, first := a.left, len(a.fills)
	for _, o := range orders {
		if o.leaves <= a.left {
			a.give(o, o.leaves, protocol.RulePriceTime)
		}
	}
	if a.explaining {
		a.explainInTurn(tier{clause, "all-or-none orders"}, protocol.RulePriceTime, orders, before, a.fills[first:], "too little was left to fill it whole")
	}
}
