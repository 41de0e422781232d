package matching

import (
	"cmp"

	"strikebook/matching/internal/roster"
	"strikebook/matching/internal/slab"
	"strikebook/protocol"
)

// An order is anything that can trade: a simple or complex order, a quote
// entry, a response, or a crowd member's answer.
//
// A snapshot may be reading its terms and progress on another goroutine, so a
// command must call page.Edit before it first changes them. newOrder, take and
// moveTo do, and nearly every change follows one of those.
type order struct {
	terms
	progress

	level      *level
	prev, next *order
	auction    *auction    // the one that it is in, held for, or answers
	hash       roster.Hash // of its id; for a quote entry, its ticket in the firm's bag
	page       *slab.Page[order, orderImage]
}

// terms never change in an order's life.
type terms struct {
	firm      *firm
	id        string
	solicitor string
	book      *book     // of a simple order
	strategy  *strategy // of a complex one

	side         protocol.Side // of the book, or of the canonical strategy
	origin       protocol.Origin
	tif          protocol.TIF
	isQuote      bool
	aon          bool
	attributable bool
	booth        bool
}

// progress is all about an order that can change and must be saved.
type progress struct {
	limit   price         // signed; anyPrice for a market order
	arrival int64         // its time priority: no two live orders share one
	since   protocol.Time // when it came to its place
	qty     int64         // the total, fills included
	leaves  int64

	place  place
	desk   protocol.Desk   // where it is parked
	reason protocol.Reason // and why
	turner bool            // it opened its price as the best (rule 2.3)
	marks  marks
}

// place says where a live order is.
type place uint8

const (
	arriving place = iota // only within a command
	resting
	inAuction // auctioned, flashed, or in a group
	held
	responding
	parked
)

// marks are facts from an order's past that later rules ask about.
type marks uint8

const (
	markManual      marks = 1 << iota // an entry of a manual quote (rule 5.1)
	markFlashed                       // rule 5.1
	markAuctioned                     // rule 8.3
	markAuctionOnly                   // released only into an auction (rule 3.6)
	markPaidDebit                     // rule 8.2
	markGotCredit
)

func (p *progress) marked(m marks) bool { return p.marks&m != 0 }

func (p *progress) setMark(m marks, on bool) {
	if p.marks &^= m; on {
		p.marks |= m
	}
}

func (p *progress) isMarket() bool { return p.limit == anyPrice }
func (p *progress) filled() int64  { return p.qty - p.leaves }

// isImmediate reports whether the order may neither rest nor be parked.
func (t *terms) isImmediate() bool { return t.tif == protocol.IOC || t.tif == protocol.FOK }

// isAllOrNone reports whether the order trades only whole.
func (t *terms) isAllOrNone() bool { return t.aon || t.tif == protocol.FOK }

func (t *terms) class() *class {
	if t.book != nil {
		return t.book.class
	}
	return t.strategy.class
}

// asSent gives the side and price as the owner wrote them. A complex order has
// no side: its legs say it.
func (o *order) asSent() (side protocol.Side, p protocol.Opt[price]) {
	p = protocol.Some(o.limit)
	if o.book != nil || o.place == responding {
		side, p.Value = o.side, signed(o.side, o.limit)
	}
	if o.isMarket() {
		p = protocol.Opt[price]{}
	}
	return side, p
}

func limitOf(side protocol.Side, p protocol.Opt[price]) price {
	if !p.Set {
		return anyPrice
	}
	return signed(side, p.Value)
}

func byArrival(a, b *order) int { return cmp.Compare(a.arrival, b.arrival) }

// older returns the older of two orders, either of which may be nil.
func older(a, b *order) *order {
	if a == nil || b != nil && b.arrival < a.arrival {
		return b
	}
	return a
}

// newOrder starts an order, for the caller to give its other terms and admit.
func (x *Exchange) newOrder(n name, limit price, qty int64) *order {
	o := x.memory.newOrder()
	o.firm, o.id, o.limit, o.qty, o.leaves = n.firm, n.id, limit, qty, qty
	return o
}

// admit makes an order live, with the latest time priority.
func (x *Exchange) admit(o *order, n name) {
	x.arrivals++
	o.arrival = x.arrivals
	x.enrol(o, n.hash)
}

func (x *Exchange) enrol(o *order, h roster.Hash) {
	const fewOrders = 10_000
	x.live++
	if o.hash = h; o.isQuote {
		o.hash = o.firm.entries.Add(o)
	} else {
		o.firm.orders.Add(h, o, x.live < fewOrders)
	}
	o.firm.ordersOf[o.origin&3]++
	if o.strategy != nil {
		o.strategy.orders++
	}
	if o.aon {
		o.strategy.aonOrders++
	}
}

// retire ends an order's life. Its fields stay readable until the command ends.
func (x *Exchange) retire(o *order) {
	x.live--
	x.memory.ended = append(x.memory.ended, o)
	o.firm.ordersOf[o.origin&3]--
	if o.isQuote {
		o.firm.entries.Remove(o.hash)
		o.book.forgetEntry(o)
		return
	}
	o.firm.orders.Remove(o.hash, o)
	if o.place == responding {
		o.auction.responseCount--
	}
	if s := o.strategy; s != nil {
		if s.orders--; o.aon {
			s.aonOrders--
		}
		x.watch.wake(s)
	}
}

// arriveAnew takes a live order from its place and gives it the latest time priority.
func (x *Exchange) arriveAnew(o *order) {
	x.moveTo(o, arriving, nil)
	x.arrivals++
	o.arrival, o.turner = x.arrivals, false
}

// moveTo takes an order off its level and records its new place. The caller
// links it there.
func (x *Exchange) moveTo(o *order, p place, a *auction) {
	o.page.Edit()
	x.unlink(o)
	o.place, o.auction, o.since, o.desk, o.reason = p, a, x.now, 0, 0
}

// home is the side of the book on which the order rests.
func (o *order) home() *bookSide {
	switch {
	case o.book != nil:
		return o.book.sides.of(o.side)
	case o.aon:
		return o.strategy.allOrNone.of(o.side)
	}
	return o.strategy.shown.of(o.side)
}

// rest puts an order in its book.
func (x *Exchange) rest(o *order) {
	x.moveTo(o, resting, nil)
	home := o.home()
	o.turner = !o.aon && o.limit > home.best()
	x.link(o, home, o.limit)
	if !o.isQuote {
		x.emitTerms(protocol.EventRested, o)
	}
}

// take removes qty from an order, wherever it is. With nothing left, the order ends.
func (x *Exchange) take(o *order, qty int64) {
	o.page.Edit()
	if x.rehearsal.on {
		x.rehearsal.remember(o)
	}
	if qty < o.leaves {
		if l := o.level; l != nil {
			if l.size -= qty; l.index != nil {
				l.index.shrink(o, qty)
			}
			x.noteChange(o)
		}
		o.leaves -= qty
		return
	}
	x.unlink(o)
	o.leaves = 0
	if o.page != nil && !x.rehearsal.on { // a crowd member was never admitted
		x.retire(o)
	}
}

// cancel ends an order with an event.
func (x *Exchange) cancel(o *order, reason protocol.Reason) {
	x.emitAbout(protocol.EventCancelled, o, o.leaves).Reason = reason
	x.take(o, o.leaves)
}

// noteChange records, for the end of the command, that an order's level changes.
func (x *Exchange) noteChange(o *order) {
	if o.place != resting || x.rehearsal.on {
		return
	}
	b := o.book
	if b == nil {
		x.watch.wake(o.strategy)
		return
	}
	if o.limit >= b.displayed.of(o.side).price {
		x.republish(b)
	}
	x.watch.bookChanged(b)
}
