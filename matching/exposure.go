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

// A stake is one firm's part in some orders, as rule 10 sees it.
type stake struct {
	firm string
	as   protocol.Origin // Customer for agency, BrokerDealer for principal, or asSolicitor
}

const asSolicitor protocol.Origin = 0

func (o *order) stakes() [2]stake {
	return [2]stake{{o.firm.name, o.origin}, {o.solicitor, asSolicitor}}
}

// exposureLosers lists the orders that must give way if o is to trade at l:
// either o alone, or some that rest there.
func (x *Exchange) exposureLosers(o *order, l *level) []*order {
	if o.isQuote || o.book.isStock || o.book.class.Exposure.Value == 0 {
		return nil
	}
	exposedBy := x.now.Add(-o.book.class.Exposure.Value)
	meetsAgency := func(firm string) bool { return len(l.restedAfter(stake{firm, protocol.Customer}, exposedBy)) > 0 }
	if o.origin == protocol.BrokerDealer && o.firm.ordersOf[protocol.Customer] > 0 && meetsAgency(o.firm.name) ||
		o.solicitor != "" && meetsAgency(o.solicitor) {
		return []*order{o}
	}
	if o.origin != protocol.Customer {
		return nil
	}

	var losers []*order
	if o.firm.ordersOf[protocol.BrokerDealer] > 0 {
		losers = l.restedAfter(stake{o.firm.name, protocol.BrokerDealer}, exposedBy)
	}
	if l.solicited > 0 {
		// The agency order is the incoming one, so these give way at any age.
		losers = append(losers, l.restedAfter(stake{o.firm.name, asSolicitor}, -1)...)
	}
	slices.SortFunc(losers, byArrival)
	return slices.Compact(losers)
}

// restedAfter lists the orders with a stake that began to rest after t. It looks
// only at the young end of the queues, and remembers a long search that found
// nothing, so that a firm's trades cost the same however many others wait.
func (l *level) restedAfter(s stake, t protocol.Time) (found []*order) {
	const longSearch = 32
	if known, ok := l.noneAfter[s]; ok && known <= t {
		return nil
	}
	searched := 0
	for _, q := range [...]queue{l.customers, l.others} {
		for o := q.tail; o != nil && o.since.Add(longestFlash) > t; o = o.prev {
			if its := o.stakes(); o.since > t && (its[0] == s || its[1] == s) {
				found = append(found, o)
			}
			searched++
		}
	}
	if found == nil && searched > longSearch {
		if l.noneAfter == nil {
			l.noneAfter = map[stake]protocol.Time{}
		}
		l.noneAfter[s] = t
	}
	return found
}

// forgetSearches is for an order that has just come to the level.
func (l *level) forgetSearches(o *order) {
	for _, s := range o.stakes() {
		delete(l.noneAfter, s)
	}
}
