package matching

import (
	"cmp"
	"slices"
	"strings"

	"strikebook/protocol"
)

// ComplexBook shows a page of a class's strategies that have resting orders.
func (x *Exchange) ComplexBook(q protocol.ComplexQuery) (protocol.ComplexView, error) {
	c, r := x.findClass(q.Class)
	if r != nil {
		return protocol.ComplexView{}, r.asError()
	}
	v := protocol.ComplexView{AsOf: x.asOf(), Class: c.name, Strategies: []protocol.StrategyView{}}
	last, size := "", pageSize(q.Limit)
	// A key begins with its first leg's symbol, so this is the order of keys.
	for _, b := range c.sortedSeries() {
		led := slices.DeleteFunc(strategiesLedBy(b), func(s *strategy) bool { return s.key <= q.After || !s.shows(q.Hidden) })
		slices.SortFunc(led, func(a, b *strategy) int { return strings.Compare(a.key, b.key) })
		for _, s := range led {
			if len(v.Strategies) == size {
				v.Next = last
				return v, nil
			}
			v.Strategies, last = append(v.Strategies, s.view(0, q.Hidden)), s.key
		}
	}
	return v, nil
}

func (s *strategy) shows(detail bool) bool {
	return !s.shown[0].isEmpty() || !s.shown[1].isEmpty() || detail && (!s.allOrNone[0].isEmpty() || !s.allOrNone[1].isEmpty())
}

func (s *strategy) view(depth int, detail bool) protocol.StrategyView {
	var legMarket bySide[display]
	for _, side := range bothSides {
		*legMarket.against(side) = s.legsOffer(side, detail)
	}
	return protocol.StrategyView{
		Legs: s.legsFor(protocol.Buy), Type: s.kind, LegMarket: marketOf(&legMarket),
		Bids: s.levelViews(protocol.Buy, depth, detail), Asks: s.levelViews(protocol.Sell, depth, detail),
	}
}

func (s *strategy) levelViews(side protocol.Side, depth int, detail bool) []protocol.LevelView {
	views := []protocol.LevelView{}
	add := func(from *bookSide, hidden bool) {
		n := 0
		for l := range from.All() {
			views = append(views, l.view(side, hidden, detail))
			if n++; n == depth {
				return
			}
		}
	}
	if add(s.shown.of(side), false); detail {
		add(s.allOrNone.of(side), true)
		slices.SortStableFunc(views, func(a, b protocol.LevelView) int { return cmp.Compare(signed(side, b.Price), signed(side, a.Price)) })
	}
	return views
}

// legsOffer is what the legs offer to one side of the strategy: their next
// step, or for the public the net of their displayed prices.
func (s *strategy) legsOffer(side protocol.Side, detail bool) display {
	none := display{price: noPrice}
	if detail {
		if step := s.nextStep(side); step.with == withLegs {
			return display{price: -step.cost, qty: step.units}
		}
		return none
	}
	var net display
	for i := range s.legs {
		l := &s.legs[i]
		shown := l.book.displayed.against(l.sideFor(side))
		units := shown.qty / l.perUnit()
		if units == 0 {
			return none
		}
		net.price, net.qty = net.price+price(l.ratio)*shown.price, min(cmp.Or(net.qty, units), units)
	}
	return net
}
