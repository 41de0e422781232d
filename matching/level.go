package matching

import (
	"slices"

	"strikebook/matching/internal/ladder"
	"strikebook/protocol"
)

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
	index             levelIndex // nil until an allocation finds the level deep
	attributable      int        // orders that may show their firm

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

// everyone walks all of a level's orders. A nil level has none.
func (l *level) everyone() cursor {
	if l == nil {
		return cursor{}
	}
	return cursor{l.customers.head, l.others.head}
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
	if o.attributable {
		l.attributable++
	}
	if l.noneAfter != nil {
		l.forgetSearches(o)
	}
	if l.index != nil {
		l.index.add(o)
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
	if o.attributable {
		l.attributable--
	}
	if l.index != nil {
		l.index.remove(o)
	}
	if l.size == 0 {
		l.side.Delete(l.price)
		x.memory.freeLevel(l)
	}
}
