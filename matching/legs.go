package matching

import (
	"math"

	"strikebook/matching/internal/legprice"
	"strikebook/protocol"
)

// nextStep returns the next step against the legs for one side of a strategy
// (rule 6.3), or no move if some leg cannot supply a unit.
func (s *strategy) nextStep(side protocol.Side) move {
	step := move{with: withLegs, units: math.MaxInt64}
	for i := range s.legs {
		cost, units := s.legs[i].nextUnit(side)
		if units == 0 {
			return move{}
		}
		step.cost, step.units = step.cost+cost, min(step.units, units)
	}
	return step
}

// nextUnit returns what the leg adds to the next unit's net price, and how many
// units can have the same.
func (l *leg) nextUnit(strategySide protocol.Side) (cost price, units int64) {
	side, need, limit := l.sideFor(strategySide), l.perUnit(), anyPrice
	if l.book.isStock {
		limit = min(limit, l.book.awayLimit(side))
	}
	other := l.book.sides.against(side)
	for at := other.Top(); at != nil && meets(limit, at.price); at = other.AtMost(at.price - 1) {
		qty := min(need, at.size)
		cost -= at.price * price(qty)
		if need -= qty; need > 0 {
			continue
		}
		if l.book.isStock {
			cost = perLot(cost)
		}
		if at == other.Top() {
			return cost, at.size / qty
		}
		return cost, 1 // a unit that spans prices is a step alone
	}
	return 0, 0
}

// perLot turns the cost of shares into a net price, rounded up to a cent.
func perLot(cost price) price {
	if cost > 0 {
		cost += sharesPerLot - 1
	}
	return cost / sharesPerLot
}

// tradeWithLegs takes a step, allocating each leg by rule 2.
func (x *Exchange) tradeWithLegs(sw *sweep, step move) {
	o, s := sw.order, sw.order.strategy
	units := min(step.units, o.leaves)
	x.fillComplex(o, step.cost, units, protocol.AgainstLegs)
	for i := range s.legs {
		l := &s.legs[i]
		side, p := l.sideFor(o.side), l.book.policy()
		if sw.coa != nil && !l.book.isStock {
			p = s.class.uma() // rule 7.3
		}
		for need := units * l.perUnit(); need > 0; {
			best := l.book.sides.against(side).Top()
			x.allocate(need).bySection2(best, p)
			need -= x.printFills(o, l.book, side, -best.price)
		}
	}
}

const noLegPrices = "no leg prices add up to it while staying within the legs' markets and behind their customers"

// findLegPrices reports whether an order may pay cost to another complex order,
// and if so leaves the legs' prices in x.legPrices.
func (x *Exchange) findLegPrices(o *order, cost price) bool {
	var room [maxLegs]legprice.Leg
	legs := o.strategy.legMarkets(&room)
	return legprice.Find(legs, int64(signed(o.side, cost)), x.legPrices[:len(legs)])
}

// pricedCosts bounds the costs for which findLegPrices can succeed.
func (o *order) pricedCosts() (least, most price) {
	var room [maxLegs]legprice.Leg
	low, high := legprice.Range(o.strategy.legMarkets(&room))
	if o.side == protocol.Sell {
		low, high = -high, -low
	}
	return price(low), price(high)
}

func (s *strategy) legMarkets(room *[maxLegs]legprice.Leg) []legprice.Leg {
	legs := room[:len(s.legs)]
	for i := range legs {
		l := &s.legs[i]
		legs[i] = legprice.Leg{Ratio: l.signedRatio(), Stock: l.book.isStock}
		legs[i].Bid, legs[i].CustomerAtBid = l.book.legBound(protocol.Buy)
		legs[i].Ask, legs[i].CustomerAtAsk = l.book.legBound(protocol.Sell)
	}
	return legs
}

// legBound returns the price beyond which a leg may not print, or zero for none.
func (b *book) legBound(side protocol.Side) (bound int64, customer bool) {
	own := b.sides.of(side)
	best := own.best()
	if b.isStock {
		best = max(best, *b.away.of(side))
	}
	if best == noPrice {
		return 0, false
	}
	return int64(signed(side, best)), !b.isStock && own.Top().hasCustomer()
}
