package matching

import (
	"slices"
	"strconv"

	"strikebook/matching/internal/legprice"
	"strikebook/matching/internal/shape"
	"strikebook/protocol"
)

// Limits on a complex order's shape (rule 6.1).
const (
	minLegs      = 2
	maxLegs      = legprice.MaxLegs
	maxRatio     = legprice.MaxRatio
	sharesPerLot = 100
)

// A strategy is a set of legs in canonical form, with its complex order book.
// It exists only while some live order is on it.
type strategy struct {
	legs      []leg
	shown     bySide[bookSide]
	allOrNone bySide[bookSide] // kept apart, since they count in no best price
	watching

	coa       *auction
	groups    []*auction // oldest first
	orders    int        // live ones, wherever they are
	aonOrders int        // how many of those are aon

	class      *class
	key        string
	kind       protocol.StrategyType
	natural    int    // the sign of its value at expiry, if that has one (rule 8.3)
	ineligible string // why it may not enter the complex book (rule 6.2)
	eventLegs  bySide[[]protocol.Leg]
}

type leg struct {
	book  *book
	ratio int64         // contracts or lots in a unit
	side  protocol.Side // what a buyer of the strategy does in this leg

	strategy *strategy
	slot     int // its place in book.watchers
}

// sideFor gives the side that an order on one side of the strategy takes in the leg.
func (l *leg) sideFor(side protocol.Side) protocol.Side {
	if side == protocol.Buy {
		return l.side
	}
	return l.side.Opposite()
}

// perUnit is the contracts or shares in a unit.
func (l *leg) perUnit() int64 {
	if l.book.isStock {
		return l.ratio * sharesPerLot
	}
	return l.ratio
}

func (l *leg) signedRatio() int64 { return int64(signed(l.side, price(l.ratio))) }

// legsFor gives the legs in the terms of an order on one side. They must not be altered.
func (s *strategy) legsFor(side protocol.Side) []protocol.Leg { return *s.eventLegs.of(side) }

func (s *strategy) hasStock() bool   { return s.kind == protocol.StrategyStockOption }
func (s *strategy) hasAuction() bool { return s.coa != nil || len(s.groups) > 0 }

// strategyOf checks an order's legs, and returns their strategy and the side
// that the order takes. A strategy that gets no order is dropped when the
// command ends.
func (x *Exchange) strategyOf(given []protocol.Leg) (*strategy, protocol.Side, *refusal) {
	if len(given) < minLegs || len(given) > maxLegs {
		return nil, 0, refuse(protocol.CodeBadLegs, "a complex order has %d to %d legs, and this has %d", minLegs, maxLegs, len(given))
	}
	var room [maxLegs]leg
	legs := room[:len(given)]
	for i, g := range given {
		var r *refusal
		if legs[i], r = x.legOf(g); r != nil {
			return nil, 0, r
		}
	}
	slices.SortFunc(legs, func(a, b leg) int { return canonically(a.book, b.book) })
	if r := checkTogether(legs); r != nil {
		return nil, 0, r
	}
	side := legs[0].side
	for i := range legs {
		legs[i].side = legs[i].sideFor(side)
	}
	return x.findStrategy(legs), side, nil
}

func (x *Exchange) legOf(g protocol.Leg) (leg, *refusal) {
	b, r := x.findBook(g.Symbol)
	if r != nil {
		return leg{}, r
	}
	l := leg{book: b, ratio: g.Ratio, side: g.Side}
	if b.isStock {
		if l.ratio /= sharesPerLot; l.ratio < 1 || l.ratio > maxRatio || l.perUnit() != g.Ratio {
			r = refuse(protocol.CodeBadLegs, "the ratio of %s is %d; a stock's is in shares: whole lots of %d, up to %d",
				b.symbol, g.Ratio, sharesPerLot, maxRatio*sharesPerLot)
		}
	} else if l.ratio < 1 || l.ratio > maxRatio {
		r = refuse(protocol.CodeBadLegs, "the ratio of %s is %d; it must be from 1 to %d", b.symbol, g.Ratio, maxRatio)
	}
	return l, r
}

func checkTogether(sorted []leg) *refusal {
	first, common := sorted[0].book, sorted[0].ratio
	for i, l := range sorted[1:] {
		switch {
		case l.book.class != first.class:
			return refuse(protocol.CodeBadLegs, "%s and %s are of different classes; all legs must be of one", first.symbol, l.book.symbol)
		case l.book == sorted[i].book:
			return refuse(protocol.CodeBadLegs, "%s is in two legs; give it once, with a ratio", l.book.symbol)
		}
		common = gcd(common, l.ratio)
	}
	if common > 1 {
		return refuse(protocol.CodeBadLegs, "the ratios are not in lowest terms; divide them and the price by %d, and multiply qty by it", common)
	}
	return nil
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func (x *Exchange) findStrategy(legs []leg) *strategy {
	key := make([]byte, 0, 128)
	for i := range legs {
		key = strconv.AppendInt(append(append(key, legs[i].book.symbol...), '_'), legs[i].signedRatio(), 10)
		key = append(key, '.')
	}
	c := legs[0].book.class
	s := c.strategies[string(key)]
	if s == nil {
		s = newStrategy(string(key), slices.Clone(legs))
		c.strategies[s.key] = s
		s.startWatching()
		x.watch.wake(s)
	}
	return s
}

func newStrategy(key string, legs []leg) *strategy {
	s := &strategy{key: key, legs: legs, class: legs[0].book.class}
	shaped := make([]shape.Leg, len(legs))
	for i := range legs {
		l := &legs[i]
		l.strategy = s
		shaped[i] = shape.Leg{Instrument: l.book.instrument, Ratio: l.signedRatio()}
	}
	for _, side := range bothSides {
		own := make([]protocol.Leg, len(legs))
		for i := range legs {
			own[i] = protocol.Leg{Symbol: legs[i].book.symbol, Side: legs[i].sideFor(side), Ratio: legs[i].perUnit()}
		}
		*s.eventLegs.of(side) = own
	}
	s.kind, s.natural, s.ineligible = shape.Type(shaped), shape.Natural(shaped), shape.Ineligible(shaped)
	return s
}

func (s *strategy) drop() {
	s.stopWatching()
	delete(s.class.strategies, s.key)
}

// strategiesLedBy lists the strategies whose first leg is in a series, in no
// meaningful order. Over a class's series, that is each strategy once.
func strategiesLedBy(b *book) (led []*strategy) {
	for _, l := range b.watchers.legs {
		if l == &l.strategy.legs[0] {
			led = append(led, l.strategy)
		}
	}
	return led
}
