package matching

import (
	"math"

	"strikebook/protocol"
)

// floorTradeComplex trades a complex order, new or at a desk, in the crowd (rule 9.6).
func (x *Exchange) floorTradeComplex(c *protocol.FloorTrade) *refusal {
	if r := checkCrowd(c.Crowd, func(field string, p price) *refusal { return checkNetPrice(field, p, 1) }); r != nil {
		return r
	}
	o, r := x.complexForFloor(c)
	if r != nil {
		return r
	}
	crowd, size := crowdAgainst(o, c.Crowd), o.leaves
	left := int64(0)
	if o.aon {
		x.rehearse(func() {
			x.tradeComplexInCrowd(o, crowd)
			left = o.leaves
		})
	}
	if left == 0 {
		x.tradeComplexInCrowd(o, crowd)
	} else if x.observing() {
		x.explain(o, "6.3", "It must fill whole, and could trade only %d of %d on the floor.", size-left, size)
	}
	if c.IsNew() && o.leaves > 0 {
		x.cancel(o, protocol.ReasonUnfilled)
	}
	return nil
}

func (x *Exchange) complexForFloor(c *protocol.FloorTrade) (*order, *refusal) {
	if !c.IsNew() {
		return x.findAtDesk(c.Firm, c.ID)
	}
	n := x.nameOf(c.Firm, c.ID)
	s, side, r := x.checkComplex(n, c.Legs, c.Qty.Value, c.Price)
	if r != nil {
		return nil, r
	}
	o := x.newOrder(n, c.Price.Value, c.Qty.Value)
	o.strategy, o.side, o.origin, o.tif = s, side, c.Origin, protocol.IOC
	x.admit(o, n)
	x.emitTerms(protocol.EventAccepted, o)
	return o, nil
}

func (x *Exchange) tradeComplexInCrowd(o *order, crowd []member) {
	for len(crowd) > 0 && o.leaves > 0 && meets(o.limit, crowd[0].limit) {
		var here []member
		cost := -crowd[0].limit
		here, crowd = cutWhile(crowd, func(m member) bool { return m.limit == -cost })

		better := sweepFor(o)
		better.limit, better.checked = cost-1, false
		if x.run(better); o.leaves > 0 {
			x.tradeAtCrowdPrice(o, cost, here)
		}
	}
}

func (x *Exchange) tradeAtCrowdPrice(o *order, cost price, crowd []member) {
	why := ""
	switch {
	case o.isBehindBook(cost, math.MaxInt64):
		why = "an order on its own side of the complex book has a better price, or is a customer's at that price"
	case !x.findLegPrices(o, cost):
		why = noLegPrices
	}
	if why != "" {
		if x.observing() {
			x.explainPassedOver(o, "9.6", cost, why)
		}
		return
	}
	a := x.allocate(o.leaves)
	a.customers("9.6", o.strategy.shown.against(o.side).Get(-cost).everyone())
	a.byRank(tier{"9.6", "the crowd"}, protocol.RuleCrowd, crowd, anyMember)
	x.printComplexFills(o, cost)
}
