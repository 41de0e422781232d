package matching

import (
	"container/heap"
	"slices"

	"strikebook/protocol"
)

// improveInHybrid3 places an order that would better the displayed market of a
// Hybrid 3.0 class (rule 5.1).
func (x *Exchange) improveInHybrid3(o *order, mayFlash bool) {
	manual := o.book.manualEntries(o.side)
	if len(manual) == 0 && mayFlash && o.book.onIncrement(o.limit) {
		x.flash(o, o.limit)
		return
	}
	if len(manual) > 0 && x.observing() {
		x.explain(o, "5.1", "It betters the displayed market while a manual quote is on its side, so it rests at once and the manual entries are cancelled.")
	}
	x.rest(o)
	for _, entry := range manual {
		x.cancel(entry, protocol.ReasonManualQuote)
	}
}

func (b *book) manualEntries(side protocol.Side) (manual []*order) {
	for i := range b.quotes {
		for _, o := range b.quotes[i].entries {
			if o != nil && o.side == side && o.marked(markManual) {
				manual = append(manual, o)
			}
		}
	}
	slices.SortFunc(manual, byArrival)
	return manual
}

// flash exposes an order at a signed price (rule 5.2).
func (x *Exchange) flash(o *order, p price) {
	o.setMark(markFlashed, true)
	a := x.newAuction(protocol.AuctionHAL, o, p, o.book.class.HALExposure.Value)
	a.attribute(o, protocol.AttributionHAL)
	x.startAuction(a)
}

func (x *Exchange) startAllocationPeriod(a *auction) {
	a.ends = x.now.Add(a.class().HALAllocation.Value)
	heap.Fix(&x.timers, a.timer)
	x.emitAuction(protocol.EventAuctionExtended, a).Ends = a.ends
}

// endFlash applies rule 5.3.
func (x *Exchange) endFlash(a *auction) {
	o := ordersOf(&a.orders)[0]
	x.endAuction(a, protocol.ReasonTimer)
	x.within = a.number

	x.match(o, a.price-1)
	x.tradeWithCustomersAt(o, a.price)
	x.tradeWithFlashResponses(a, o)
	x.expireResponses(a)
	if o.leaves > 0 {
		x.moveTo(o, arriving, nil)
		x.arrive(o, fromFirm)
	}
	x.within = 0
}

func (x *Exchange) tradeWithCustomersAt(o *order, cost price) {
	other := o.book.sides.against(o.side)
	for o.leaves > 0 && cost <= o.book.awayLimit(o.side) && other.Get(-cost).hasCustomer() {
		if l := other.Get(-cost); !x.enforceExposure(o, l) {
			x.allocate(o.leaves).customers("5.3", l.everyone())
			x.tradeSimple(o, cost)
		}
	}
}

func (x *Exchange) tradeWithFlashResponses(a *auction, o *order) {
	l := a.responses.against(a.side).Top()
	if l == nil {
		return
	}
	if why := a.staleFlashPrice(); why != "" {
		if x.observing() {
			x.explainPassedOver(o, "5.3", a.price, why, l)
		}
		return
	}
	p := a.class().policy.plain()
	if p.cap = a.qty; p.method == protocol.RuleUMA {
		p = a.class().cuma(a.qty)
	}
	x.allocate(o.leaves).bySection2(l, p)
	x.tradeSimple(o, a.price)
}

// staleFlashPrice says why the market has left the flash price behind, if it has.
func (a *auction) staleFlashPrice() string {
	switch b := a.book; {
	case a.price > b.awayLimit(a.side):
		return "the away market now has a better price for the order"
	case a.price < *b.away.of(a.side):
		return "the away market now has a better price for the responders"
	case a.price < b.sides.of(a.side).best():
		return "the book now has a better price for the responders"
	}
	return ""
}
