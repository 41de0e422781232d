package matching

import "slices"

// Whether an all-or-none order can fill depends on every rule of trading, since
// each step changes the leg prices that are valid for the next. Rather than
// predict that with a second copy of the rules, the exchange makes the trades
// and takes them back.

// A rehearsal remembers what take has done, so that it can be undone.
type rehearsal struct {
	on    bool
	taken []taken
}

// taken is an order as it was before a take.
type taken struct {
	order *order
	was   progress
	side  *bookSide // where it was linked, if anywhere
	price price
	next  *order
}

func (r *rehearsal) remember(o *order) {
	t := taken{order: o, was: o.progress, next: o.next}
	if l := o.level; l != nil {
		t.side, t.price = l.side, l.price
	}
	r.taken = append(r.taken, t)
}

// rehearse runs trades and undoes them. They may change orders only through
// take. Levels may be different objects afterwards.
func (x *Exchange) rehearse(trades func()) {
	r := &x.rehearsal
	before, nested, first := x.checkpoint(), r.on, len(r.taken)
	r.on = true
	trades()
	for _, t := range slices.Backward(r.taken[first:]) {
		x.unlink(t.order)
		if t.order.progress = t.was; t.side != nil {
			x.linkBefore(t.order, t.side, t.price, t.next)
		}
	}
	r.on, r.taken = nested, slices.Delete(r.taken, first, len(r.taken))
	x.rewind(before)
}

// A checkpoint is how far the events and the counters had come.
type checkpoint struct {
	events           int
	arrivals, trades int64
}

func (x *Exchange) checkpoint() checkpoint { return checkpoint{len(x.events), x.arrivals, x.trades} }

func (x *Exchange) rewind(c checkpoint) {
	x.events, x.arrivals, x.trades = x.events[:c.events], c.arrivals, c.trades
}
