package matching

import (
	"cmp"
	"container/heap"
	"slices"
	"time"

	"strikebook/internal/explain"
	"strikebook/protocol"
)

// An auction is a COA, a flash or a group: orders that wait for a timer.
type auction struct {
	auctionTerms
	book     *book     // of a flash
	strategy *strategy // of a COA or a group

	orders        bookSide // those it is run for, on one level
	responses     bySide[bookSide]
	responseCount int
	held          bookSide // a group's other side
	allOrNone     bookSide // an opposite order of that kind, while it ends a COA

	timer int // its place in Exchange.timers
}

// auctionTerms is all that is saved of an auction, beside its orders.
type auctionTerms struct {
	number        int64
	kind          protocol.AuctionKind
	started, ends protocol.Time

	side protocol.Side // of its orders
	// price is what that side would pay: the flash price, a COA's starting
	// price, or a group's.
	price price

	// What auction_started said.
	qty         int64
	contingency protocol.Contingency
	firm        string

	firstLimit  price // of the order that started it
	lastArrival int64 // orders with a later one came during the auction
}

func (a *auction) class() *class {
	if a.book != nil {
		return a.book.class
	}
	return a.strategy.class
}

// newAuction makes an auction for an order, for the caller to complete and start.
func (x *Exchange) newAuction(kind protocol.AuctionKind, o *order, p price, lasts time.Duration) *auction {
	x.auctionCount++
	a := &auction{book: o.book, strategy: o.strategy, auctionTerms: auctionTerms{
		number: x.auctionCount, kind: kind, started: x.now, ends: x.now.Add(lasts),
		side: o.side, price: p, qty: o.leaves, firstLimit: o.limit, lastArrival: x.arrivals,
	}}
	x.enlist(a, o)
	return a
}

// attribute names the order's firm if it asked, and the class shows it there (rule 5.4).
func (a *auction) attribute(o *order, where protocol.Attribution) {
	if o.isAttributed(where) {
		a.firm = o.firm.name
	}
}

func (o *order) isAttributed(where protocol.Attribution) bool {
	return o.attributable && slices.Contains(o.class().Attribution.Value, where)
}

func (x *Exchange) startAuction(a *auction) {
	x.schedule(a)
	x.explainScene(explain.NoteStart, a, 0)
	e := x.emitAuction(protocol.EventAuctionStarted, a)
	e.Qty, e.Ends, e.Contingency, e.Firm = a.qty, a.ends, a.contingency, a.firm
	if a.kind == protocol.AuctionHAL {
		e.Side, e.Price = a.side, protocol.Some(signed(a.side, a.price))
	}
}

func (x *Exchange) schedule(a *auction) {
	x.auctions[a.number] = a
	heap.Push(&x.timers, a)
	switch a.kind {
	case protocol.AuctionCOA:
		a.strategy.coa = a
	case protocol.AuctionGroup:
		a.strategy.groups = append(a.strategy.groups, a)
	}
}

func (x *Exchange) emitAuction(kind protocol.EventKind, a *auction) *protocol.Event {
	e := x.emit(kind)
	e.Auction, e.AuctionKind = a.number, a.kind
	if a.book != nil {
		e.Symbol = a.book.symbol
	} else {
		e.Legs = a.strategy.legsFor(protocol.Buy)
	}
	return e
}

func (x *Exchange) enlist(a *auction, o *order) {
	x.moveTo(o, inAuction, a)
	x.link(o, &a.orders, 0)
}

func (x *Exchange) join(a *auction, o *order) {
	x.enlist(a, o)
	x.emitAbout(protocol.EventAuctionJoined, o, o.leaves)
}

// fire ends an auction whose time has come.
func (x *Exchange) fire(a *auction) {
	switch a.kind {
	case protocol.AuctionHAL:
		x.endFlash(a)
	case protocol.AuctionGroup:
		x.endGroup(a)
	default:
		x.endCOA(a, protocol.ReasonTimer)
		x.placeRemainders(a, nil)
	}
}

// abandon ends an auction with no trade, and returns its orders for the caller to place.
func (x *Exchange) abandon(a *auction) []*order {
	x.endAuction(a, protocol.ReasonHalted)
	x.expireResponses(a)
	x.returnHeld(a)
	return ordersOf(&a.orders)
}

// strikeOut ends an auction whose firing may crash. If its orders rested, rule
// 6.4 could lead them straight to the same fault.
func (x *Exchange) strikeOut(a *auction) {
	for _, o := range x.abandon(a) {
		x.cancel(o, protocol.ReasonHalted)
	}
}

// endAuction stops an auction. Its orders and responses are left to the caller,
// but for those that a vertical check turned on meanwhile would refuse (rule 8.3).
func (x *Exchange) endAuction(a *auction, reason protocol.Reason) {
	x.explainScene(explain.NoteEnd, a, reason)
	delete(x.auctions, a.number)
	heap.Remove(&x.timers, a.timer)
	switch s := a.strategy; a.kind {
	case protocol.AuctionCOA:
		s.coa = nil
	case protocol.AuctionGroup:
		s.groups = slices.DeleteFunc(s.groups, func(g *auction) bool { return g == a })
	}
	x.emitAuction(protocol.EventAuctionEnded, a).Reason = reason
	if a.strategy != nil && a.class().VerticalCheck.Value {
		x.parkWrongVerticals(ordersOf(&a.orders))
	}
}

func (a *auction) listResponses() []*order { return ordersOf(&a.responses[0], &a.responses[1]) }

func (x *Exchange) expireResponses(a *auction) {
	for _, o := range a.listResponses() {
		if o.place == responding { // an opposite order takes part among them
			x.emitAbout(protocol.EventResponseExpired, o, o.leaves)
			x.take(o, o.leaves)
		}
	}
}

// runningAuctions lists the auctions of a class, or with nil of all, oldest first.
func (x *Exchange) runningAuctions(c *class) []*auction {
	var running []*auction
	for _, a := range x.timers {
		if c == nil || a.class() == c {
			running = append(running, a)
		}
	}
	slices.SortFunc(running, func(a, b *auction) int { return cmp.Compare(a.number, b.number) })
	return running
}

// timers is a heap of auctions: the earliest deadline first, then the older auction (rule 1.2).
type timers []*auction

func (t timers) Len() int { return len(t) }

func (t timers) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(t[i].ends, t[j].ends), cmp.Compare(t[i].number, t[j].number)) < 0
}

func (t timers) Swap(i, j int) {
	t[i], t[j] = t[j], t[i]
	t[i].timer, t[j].timer = i, j
}

func (t *timers) Push(v any) {
	a := v.(*auction)
	a.timer, *t = len(*t), append(*t, a)
}

func (t *timers) Pop() any {
	last := len(*t) - 1
	a := (*t)[last]
	*t = slices.Delete(*t, last, last+1)
	return a
}
