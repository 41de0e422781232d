package matching

import (
	"cmp"

	"strikebook/matching/internal/ladder"
	"strikebook/protocol"
)

// Resting complex orders are watched (rule 6.4), at a cost that follows what
// changed. Between commands every strategy is in one of two states.
//
// A calm one has no order that reaches either the other side or the net price
// of the legs' best prices. Only a better best price in a leg, or a change in
// its own book, can make it trade.
//
// An alert one has such an order, held back by something finer: depth, the away
// market, valid leg prices, or all-or-none. Any change in a leg may free it.

// watch is the work that awaits the end of a command.
type watch struct {
	changed []*book
	woken   []*strategy
	// ready holds the strategies that have an order that could trade, keyed by
	// minus its arrival, so that the oldest is on top.
	ready   ladder.Ladder[int64, strategy]
	scratch []*order
}

// watching is a strategy's part in the watch.
type watching struct {
	woken, alert bool
	readyAs      int64 // its key in watch.ready, or zero
}

// watchers are the legs that lie in one book.
type watchers struct {
	legs    []*leg // those of alert strategies first
	alerts  int
	changed bool          // the book is in watch.changed
	seen    bySide[price] // the best prices when the watch last looked
}

func (w *watch) pending() bool { return len(w.changed)+len(w.woken) > 0 }

func (w *watch) bookChanged(b *book) {
	if len(b.watchers.legs) > 0 && !b.watchers.changed {
		b.watchers.changed, w.changed = true, append(w.changed, b)
	}
}

func (w *watch) wake(s *strategy) {
	if !s.woken {
		s.woken, w.woken = true, append(w.woken, s)
	}
}

func (w *watch) wakeClass(c *class) {
	for _, b := range c.series {
		for _, s := range strategiesLedBy(b) {
			w.wake(s)
		}
	}
}

// watchRestingOrders lets the oldest resting order that could trade do so,
// until there is none.
func (x *Exchange) watchRestingOrders() {
	w := &x.watch
	for {
		w.wakeForChangedBooks()
		for _, s := range w.woken {
			s.woken = false
			x.review(s)
		}
		clear(w.woken)
		w.woken = w.woken[:0]

		s := w.ready.Top()
		if s == nil {
			return
		}
		// Trades since its review may have taken what it was ready for.
		key := s.readyAs
		if o := x.review(s); s.readyAs == key {
			x.explainWatch(o)
			x.tradeComplex(sweepFor(o))
		}
	}
}

func (w *watch) wakeForChangedBooks() {
	for _, b := range w.changed {
		ws := &b.watchers
		ws.changed = false
		for _, l := range ws.legs[:ws.alerts] {
			w.wake(l.strategy)
		}
		now := b.bestPrices()
		for _, side := range bothSides {
			if *now.against(side) > *ws.seen.against(side) {
				w.wakeTakers(ws.legs[ws.alerts:], side)
			}
		}
		ws.seen = now
	}
	w.changed = w.changed[:0]
}

// wakeTakers wakes the calm strategies that a better price for one side of a book has reached.
func (w *watch) wakeTakers(legs []*leg, sideInBook protocol.Side) {
	for _, l := range legs {
		// sideFor is its own inverse.
		s, side := l.strategy, l.sideFor(sideInBook)
		if best := s.bestOfAll(side); best != noPrice && meets(best, s.legsAtBest(side)) {
			w.wake(s)
		}
	}
}

// review files a strategy as calm, alert, ready or gone, and returns its order
// that could trade, if it has one.
func (x *Exchange) review(s *strategy) (o *order) {
	w := &x.watch
	if s.readyAs != 0 {
		w.ready.Delete(s.readyAs)
		s.readyAs = 0
	}
	if s.orders == 0 {
		s.drop()
		return nil
	}
	calm := s.isCalm()
	if !calm && x.isTrading(s.class) {
		o = older(x.firstThatCouldTrade(s, protocol.Buy), x.firstThatCouldTrade(s, protocol.Sell))
	}
	if o != nil {
		s.readyAs = -o.arrival
		w.ready.Insert(s.readyAs, s)
	}
	// Trades only take from the legs. That can never put forward another order
	// of a plain strategy, so one that is ready need not hear of each trade.
	s.setAlert(!calm && (o == nil || !s.isPlain()))
	return o
}

// bestOfAll is a side's best price, with all-or-none orders.
func (s *strategy) bestOfAll(side protocol.Side) price {
	return max(s.shown.of(side).best(), s.allOrNone.of(side).best())
}

// legsAtBest is what the legs' best prices would pay an order on one side. No step pays more.
func (s *strategy) legsAtBest(side protocol.Side) (net price) {
	for i := range s.legs {
		l := &s.legs[i]
		net += price(l.ratio) * l.book.sides.against(l.sideFor(side)).best()
	}
	return net
}

// bestAgainst is a price that nothing betters for an order on one side.
func (s *strategy) bestAgainst(side protocol.Side) price {
	return max(s.legsAtBest(side), s.bestOfAll(side.Opposite()))
}

func (s *strategy) isCalm() bool {
	return !meets(s.bestOfAll(protocol.Buy), s.bestAgainst(protocol.Buy)) &&
		!meets(s.bestOfAll(protocol.Sell), s.bestAgainst(protocol.Sell))
}

// isPlain reports whether only the first order of a side could trade, and only with the legs.
func (s *strategy) isPlain() bool {
	return s.allOrNone[0].isEmpty() && s.allOrNone[1].isEmpty() && !meets(s.shown[0].best(), s.shown[1].best())
}

// firstThatCouldTrade goes by price, customers first, then time. All-or-none
// orders come last at their price.
func (x *Exchange) firstThatCouldTrade(s *strategy, side protocol.Side) *order {
	floor := -s.bestAgainst(side)
	first := x.firstShownThatCouldTrade(s, side, floor)
	if first != nil {
		floor = first.limit + 1
	}
	// A rehearsal relinks its order, so these are listed beforehand.
	whole := x.watch.scratch[:0]
	for l := range s.allOrNone.of(side).All() {
		if l.price < floor {
			break
		}
		whole = l.everyone().appendTo(whole)
	}
	x.watch.scratch = whole
	return cmp.Or(x.firstThatCouldFill(whole), first)
}

// firstThatCouldFill tries the all-or-none orders of one side, best price first.
//
// One that falls short rules out others untried. A later order has no higher a
// limit, so if it is larger than what that one could trade, it makes the same
// trades or fewer, unless it is large enough to cover an all-or-none order that
// the first could not.
func (x *Exchange) firstThatCouldFill(orders []*order) *order {
	var above, upTo int64 // the sizes that are ruled out
	for _, o := range orders {
		if above < o.leaves && o.leaves <= upTo {
			continue
		}
		if above, upTo = x.couldTrade(sweepFor(o)), o.leaves; above == o.leaves {
			return o
		}
		if !meets(o.limit, o.strategy.allOrNone.against(o.side).best()) {
			upTo = protocol.MaxContracts
		}
	}
	return nil
}

func (x *Exchange) firstShownThatCouldTrade(s *strategy, side protocol.Side, floor price) *order {
	// Where one order cannot trade, one behind it can only by covering an
	// all-or-none order, for which it must be larger.
	largest := int64(0)
	for l := range s.shown.of(side).All() {
		if l.price < floor {
			break
		}
		for _, o := range [...]*order{l.customers.head, l.others.head} {
			for ; o != nil; o = o.next {
				if o.leaves > largest && x.firstMove(o).with != withNothing {
					return o
				}
				if largest = max(largest, o.leaves); !meets(o.limit, s.allOrNone.against(side).best()) {
					return nil
				}
			}
		}
	}
	return nil
}

func (s *strategy) startWatching() {
	for i := range s.legs {
		l := &s.legs[i]
		ws := &l.book.watchers
		if len(ws.legs) == 0 {
			ws.seen = l.book.bestPrices()
		}
		l.slot, ws.legs = len(ws.legs), append(ws.legs, l)
	}
}

func (s *strategy) stopWatching() {
	s.setAlert(false)
	for i := range s.legs {
		ws := &s.legs[i].book.watchers
		last := len(ws.legs) - 1
		ws.swap(s.legs[i].slot, last)
		ws.legs[last], ws.legs = nil, ws.legs[:last]
	}
}

func (s *strategy) setAlert(alert bool) {
	if s.alert == alert {
		return
	}
	s.alert = alert
	for i := range s.legs {
		ws := &s.legs[i].book.watchers
		if alert {
			ws.swap(s.legs[i].slot, ws.alerts)
			ws.alerts++
		} else {
			ws.alerts--
			ws.swap(s.legs[i].slot, ws.alerts)
		}
	}
}

func (ws *watchers) swap(i, j int) {
	ws.legs[i], ws.legs[j] = ws.legs[j], ws.legs[i]
	ws.legs[i].slot, ws.legs[j].slot = i, j
}
