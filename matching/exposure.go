package matching

import (
	"slices"

	"strikebook/protocol"
)

// longestFlash bounds how long after its arrival a simple order can begin to
// rest, even if the settings change in mid-flash.
const longestFlash = maxHALExposure + maxHALTotal

// enforceExposure applies rule 10 before an incoming order trades at a level.
// It reports whether it cancelled anything; the level may then be gone.
func (x *Exchange) enforceExposure(o *order, l *level) bool {
	losers := x.exposureLosers(o, l)
	for _, loser := range losers {
		if x.observing() {
			x.explainExposure(o, loser)
		}
		x.cancel(loser, protocol.ReasonExposure)
	}
	return len(losers) > 0
}

// exposureLosers lists the orders that must give way if o is to trade at l:
// either o alone, or some that rest there.
func (x *Exchange) exposureLosers(o *order, l *level) []*order {
	if o.isQuote || o.book.IsStock() || o.book.class.Exposure.Value == 0 {
		return nil
	}
	exposedBy := x.now.Add(-o.book.class.Exposure.Value)
	if o.mustYield(l, exposedBy) {
		return []*order{o}
	}
	if o.origin != protocol.Customer {
		return nil
	}

	var losers []*order
	if o.firm.ordersOf[protocol.BrokerDealer] > 0 {
		l.others.eachUnexposed(exposedBy, func(r *order) {
			if r.firm == o.firm && r.origin == protocol.BrokerDealer {
				losers = append(losers, r)
			}
		})
	}
	if l.solicited > 0 {
		// The agency order is the incoming one, so it has not rested at all.
		c := l.everyone()
		for r := c.next(); r != nil; r = c.next() {
			if r.solicitor == o.firm.name {
				losers = append(losers, r)
			}
		}
	}
	slices.SortFunc(losers, byArrival)
	return slices.Compact(losers)
}

// mustYield reports whether o is principal or solicited interest against an
// agency order at l that is not exposed yet.
func (o *order) mustYield(l *level, exposedBy protocol.Time) (yields bool) {
	isPrincipal := o.origin == protocol.BrokerDealer && o.firm.ordersOf[protocol.Customer] > 0
	if isPrincipal || o.solicitor != "" {
		l.customers.eachUnexposed(exposedBy, func(agency *order) {
			yields = yields || isPrincipal && agency.firm == o.firm || agency.firm.name == o.solicitor
		})
	}
	return yields
}

// eachUnexposed visits the orders that began to rest after exposedBy, looking
// only at the young end of the queue.
func (q *queue) eachUnexposed(exposedBy protocol.Time, visit func(*order)) {
	if q.head == nil {
		return
	}
	for o := q.head.prev; o.since.Add(longestFlash) > exposedBy; o = o.prev {
		if o.since > exposedBy {
			visit(o)
		}
		if o == q.head {
			return
		}
	}
}
