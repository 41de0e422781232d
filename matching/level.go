package matching

import (
	"slices"

	"strikebook/matching/internal/ladder"
	"strikebook/protocol"
)

// Limits and levels are signed prices: what their owner would pay. An offer at
// 1.20 is -1.20. So higher is better on either side, and a level at p costs
// whoever takes it -p. A complex order's own net price is already of this kind.
type price = protocol.Price

const (
	// anyPrice is the limit of a market order.
	anyPrice price = 1 << 48
	// noPrice is the best price of an empty side. Nothing meets it, and it can
	// be multiplied by all of a strategy's ratios without overflow.
	noPrice price = -1 << 50
)

// signed turns a quoted price into what that side would pay, and back.
func signed(side protocol.Side, p price) price {
	// Buy is 1 and Sell is 2. Sides come in no order that a branch could predict.
	return p * price(3-2*int(side))
}

// meets reports whether signed prices of opposite sides can trade.
func meets(a, b price) bool { return a+b >= 0 }

// bySide holds one T for buyers and one for sellers.
type bySide[T any] [2]T

func (b *bySide[T]) of(side protocol.Side) *T      { return &b[side&1] }
func (b *bySide[T]) against(side protocol.Side) *T { return &b[side>>1&1] }

var bothSides = [...]protocol.Side{protocol.Buy, protocol.Sell}

// A bookSide is orders of one side, by price. It has no empty level.
type bookSide struct{ ladder.Ladder[price, level] }

func (s *bookSide) isEmpty() bool { return s.Top() == nil }

func (s *bookSide) best() price { return s.TopKey(noPrice) }

// appendOrders appends the side's orders, by price and then time.
func (s *bookSide) appendOrders(orders []*order) []*order {
	for l := range s.All() {
		orders = l.everyone().appendTo(orders)
	}
	return orders
}

// ordersOf lists the orders of some sides by time.
func ordersOf(sides ...*bookSide) []*order {
	var orders []*order
	for _, s := range sides {
		orders = s.appendOrders(orders)
	}
	slices.SortFunc(orders, byArrival)
	return orders
}

// A level is the orders at one price. Customers queue apart, so that serving
// them first does not mean searching for them.
type level struct {
	price             price
	size              int64
	customers, others queue
	turner            *order // rule 2.3
	side              *bookSide

	// For rule 10.
	solicited int // orders that name a solicitor
	noneAfter map[stake]protocol.Time
}

func (l *level) queueFor(o *order) *queue {
	if o.origin == protocol.Customer {
		return &l.customers
	}
	return &l.others
}

func (l *level) hasCustomer() bool { return l != nil && l.customers.head != nil }

// has reports whether an order there passes the test. A nil level has none.
func (l *level) has(test func(*order) bool) bool {
	c := l.everyone()
	for o := c.next(); o != nil; o = c.next() {
		if test(o) {
			return true
		}
	}
	return false
}

// link puts an order that is on no level at a price, in its place by time.
func (x *Exchange) link(o *order, s *bookSide, p price) { x.linkBefore(o, s, p, nil) }

// linkBefore is link, given a younger order of that queue from which to search, or nil.
func (x *Exchange) linkBefore(o *order, s *bookSide, p price, younger *order) {
	l := s.Get(p)
	if l == nil {
		l = x.memory.newLevel(s, p)
		s.Insert(p, l)
	}
	o.level = l
	if q := l.queueFor(o); o.arrival == x.arrivals {
		q.push(o)
	} else {
		q.insert(o, younger)
	}
	l.size += o.leaves
	if o.turner {
		l.turner = o
	}
	if o.solicitor != "" {
		l.solicited++
	}
	if l.noneAfter != nil {
		l.forgetSearches(o)
	}
	x.noteChange(o)
}

// unlink takes an order off its level, if it is on one.
func (x *Exchange) unlink(o *order) {
	l := o.level
	if l == nil {
		return
	}
	x.noteChange(o)
	o.level = nil
	l.queueFor(o).remove(o)
	l.size -= o.leaves
	if l.turner == o {
		l.turner = nil
	}
	if o.solicitor != "" {
		l.solicited--
	}
	if l.size == 0 {
		l.side.Delete(l.price)
		x.memory.freeLevel(l)
	}
}

// A queue is a list of orders, oldest first.
type queue struct{ head, tail *order }

// insert puts an order in its place by time, searching back from a younger one or the tail.
func (q *queue) insert(o, younger *order) {
	if q.head != nil && o.arrival < q.head.arrival {
		younger = q.head
	}
	before := q.tail
	if younger != nil {
		before = younger.prev
	}
	for before != nil && before.arrival > o.arrival {
		younger, before = before, before.prev
	}
	q.join(before, o)
	q.join(o, younger)
}

// push is insert for the youngest of all orders. It reads no other order, each
// of which would be a cache miss.
func (q *queue) push(o *order) {
	q.join(q.tail, o)
	q.join(o, nil)
}

func (q *queue) remove(o *order) {
	q.join(o.prev, o.next)
	o.prev, o.next = nil, nil
}

// join makes two orders neighbours. Nil stands for an end of the queue.
func (q *queue) join(a, b *order) {
	if a != nil {
		a.next = b
	} else {
		q.head = b
	}
	if b != nil {
		b.prev = a
	} else {
		q.tail = a
	}
}

// A cursor walks two queues together, by time.
type cursor struct{ a, b *order }

// everyone walks all of a level's orders. A nil level has none.
func (l *level) everyone() cursor {
	if l == nil {
		return cursor{}
	}
	return cursor{l.customers.head, l.others.head}
}

func (c cursor) customersOnly() cursor    { return cursor{a: c.a} }
func (c cursor) withoutCustomers() cursor { return cursor{b: c.b} }

func (c *cursor) next() (o *order) {
	switch {
	case c.a != nil && (c.b == nil || c.a.arrival < c.b.arrival):
		o, c.a = c.a, c.a.next
	case c.b != nil:
		o, c.b = c.b, c.b.next
	}
	return o
}

func (c cursor) appendTo(orders []*order) []*order {
	for o := c.next(); o != nil; o = c.next() {
		orders = append(orders, o)
	}
	return orders
}
