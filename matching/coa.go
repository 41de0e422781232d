package matching

import (
	"slices"

	"strikebook/protocol"
)

// A coaObstacle is what keeps an order that asks for an auction from being eligible (rule 7.1).
type coaObstacle uint8

const (
	noObstacle coaObstacle = iota
	auctionsOff
	groupRuns
	tooSmall
	wrongType
	nothingOffered
	tooFarAway
)

func (o *order) coaObstacle() coaObstacle {
	s, c := o.strategy, o.strategy.class
	switch {
	case c.COAInterval.Value == 0:
		return auctionsOff
	case len(s.groups) > 0:
		return groupRuns
	case o.leaves < c.COAMinQty.Value:
		return tooSmall
	case !slices.Contains(c.COATypes.Value, s.kind):
		return wrongType
	case !o.isMarket() && !c.COATicks.Set:
		return noObstacle
	}
	switch offer, ok := s.bestOffer(o.side); {
	case !ok:
		return nothingOffered
	case offer-o.limit > price(c.COATicks.Value)*c.ComplexIncrement.Value:
		return tooFarAway
	}
	return noObstacle
}

func (x *Exchange) isEligibleForCOA(o *order) bool {
	obstacle := o.coaObstacle()
	if obstacle != noObstacle && x.observing() {
		x.explainNoCOA(o, obstacle)
	}
	return obstacle == noObstacle
}

// bestOffer is the least that one side could pay now: for the legs' next unit, or in the complex book.
func (s *strategy) bestOffer(side protocol.Side) (cost price, ok bool) {
	cost = -s.shown.against(side).best()
	if step := s.nextStep(side); step.with == withLegs {
		cost = min(cost, step.cost)
	}
	return cost, cost != -noPrice
}

// startingPrice is the lower of the limit and the best offer.
func (o *order) startingPrice() (p price, ok bool) {
	offer, _ := o.strategy.bestOffer(o.side)
	p = min(o.limit, offer)
	return p, p != anyPrice
}

// startCOA auctions an order that has a starting price.
func (x *Exchange) startCOA(o *order) {
	start, _ := o.startingPrice()
	o.setMark(markAuctioned, true)
	a := x.newAuction(protocol.AuctionCOA, o, start, o.class().COAInterval.Value)
	a.attribute(o, protocol.AttributionCOA)
	switch {
	case o.tif == protocol.FOK:
		a.contingency = protocol.ContingencyFOK
	case o.aon:
		a.contingency = protocol.ContingencyAON
	case o.tif == protocol.IOC:
		a.contingency = protocol.ContingencyIOC
	}
	x.startAuction(a)
}

// arriveDuringCOA applies rule 7.4.
func (x *Exchange) arriveDuringCOA(a *auction, o *order, wantsCOA bool) *refusal {
	switch {
	case o.side != a.side && meets(o.limit, a.price):
		return x.endByOppositeOrder(a, o, wantsCOA)
	case o.side != a.side || !wantsCOA || !x.isEligibleForCOA(o) || o.limit < a.price:
		x.explainUnrelated(a, o, wantsCOA)
		return x.tradeAndPlace(o)
	}
	x.explainJoining(a, o)
	o.setMark(markAuctioned, true)
	x.join(a, o)
	if o.limit > a.firstLimit {
		x.endByBetterOrder(a, o)
	}
	return nil
}

func (x *Exchange) endByBetterOrder(a *auction, o *order) {
	x.endCOA(a, protocol.ReasonBetterOrder)
	x.placeRemainders(a, o)
	if !o.remainsIn(a) {
		return
	}
	if _, ok := o.startingPrice(); ok {
		x.startCOA(o)
	} else {
		x.placeComplex(o)
	}
}

func (x *Exchange) endByOppositeOrder(a *auction, o *order, wantsCOA bool) *refusal {
	// It takes part at its limit, but never better for the auction than a cent
	// inside the best price that it could have had, nor worse than the start.
	p := o.limit
	if cost, ok := o.strategy.bestOffer(o.side); ok {
		p = min(p, cost-1)
	}
	if p == anyPrice || p < -a.price {
		p = -a.price
	}
	x.explainOpposite(a, o, p)
	if o.isMarket() {
		if stopped := x.priceCheck(o, p); stopped != 0 {
			return x.stop(o, stopped)
		}
	}

	o.setMark(markAuctioned, true)
	x.moveTo(o, inAuction, a)
	if o.isAllOrNone() {
		x.link(o, &a.allOrNone, p)
	} else {
		x.link(o, a.responses.of(o.side), p)
	}
	x.endCOA(a, protocol.ReasonOppositeOrder)
	x.placeRemainders(a, nil)
	if o.leaves == 0 {
		return nil
	}
	x.moveTo(o, arriving, nil)
	return x.route(o, wantsCOA)
}

func (o *order) remainsIn(a *auction) bool { return o.leaves > 0 && o.auction == a }
