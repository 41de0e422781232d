package properties

import (
	"cmp"
	"slices"
	"testing"

	"strikebook/internal/flow"
	"strikebook/protocol"
)

func TestNothingThatRestsCouldStillTrade(t *testing.T) {
	forRandomFlows(t, flow.Config{}, eachStep(checkBooksAreNotCrossed, checkComplexOrdersAreAtRest))
}

func checkBooksAreNotCrossed(s *step) {
	for symbol, b := range s.after.books {
		if len(b.bids) > 0 && len(b.asks) > 0 && b.bids[0].price >= b.asks[0].price {
			violated("%s is bid %s and offered at %s", symbol, b.bids[0].price, b.asks[0].price)
		}
	}
}

// checkComplexOrdersAreAtRest is rule 6.4. As it searches leg prices by brute
// force, it also shows that the exchange finds them whenever there are any.
func checkComplexOrdersAreAtRest(s *step) {
	var resting []protocol.OrderView
	for _, o := range s.after.orders {
		if o.Place == protocol.PlaceResting && len(o.Legs) > 0 && s.after.classes[o.Class].Phase == protocol.PhaseOpen {
			resting = append(resting, o)
		}
	}
	for _, o := range resting {
		if units := newTrial(s.after, o, resting).run(); units == o.Qty || units > 0 && !o.AON {
			violated("%s/%s rests, but could trade %d units", o.Firm, o.ID, units)
		}
	}
}

// trial trades one order by rule 6.3, a unit at a time, on copies of the books.
type trial struct {
	order          protocol.OrderView
	books          map[string]*book
	offers         []protocol.OrderView // the other side, in the order's terms: by price, aon last, then time
	customersFirst bool
	// unsure says that a step left part of a price at which customers rest
	// without priority, so who is still there depends on the allocation.
	unsure bool
}

func newTrial(w *world, o protocol.OrderView, resting []protocol.OrderView) *trial {
	settings := w.classes[o.Class].Settings
	t := &trial{
		order: o, books: map[string]*book{},
		customersFirst: settings.CustomerPriority.Value || settings.Algorithm.Value == protocol.AlgorithmUMA,
	}
	for _, leg := range o.Legs {
		b := w.books[leg.Symbol]
		t.books[leg.Symbol] = &book{bids: slices.Clone(b.bids), asks: slices.Clone(b.asks), away: b.away}
	}
	opposite := reversed(o.Legs)
	for _, other := range resting {
		if len(other.Legs) == len(opposite) && !slices.ContainsFunc(other.Legs, func(leg protocol.Leg) bool { return !slices.Contains(opposite, leg) }) {
			other.Price.Value = -other.Price.Value
			t.offers = append(t.offers, other)
		}
	}
	slices.SortStableFunc(t.offers, func(a, b protocol.OrderView) int {
		return cmp.Or(cmp.Compare(a.Price.Value, b.Price.Value), compareFlags(a.AON, b.AON))
	})
	return t
}

// compareFlags puts false first.
func compareFlags(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// run returns how many units trade. For an order that is not aon it stops at the first.
func (t *trial) run() (units int64) {
	hasStock := slices.ContainsFunc(t.order.Legs, func(leg protocol.Leg) bool { return isStock(leg.Symbol) })
	for units < t.order.Qty && (units == 0 || t.order.AON) {
		left := t.order.Qty - units
		i := slices.IndexFunc(t.offers, func(o protocol.OrderView) bool {
			return o.Price.Value <= t.order.Price.Value && (!o.AON || o.Qty <= left) && legPricesExist(t.order.Legs, t.books, o.Price.Value)
		})
		price, legsTrade := t.nextUnit()
		legsTrade = legsTrade && price <= t.order.Price.Value
		if legsTrade && i >= 0 {
			offer := t.offers[i]
			legsTrade = price < offer.Price.Value || price == offer.Price.Value && (!hasStock || offer.AON)
		}
		switch {
		case t.unsure && len(t.offers) > 0, !legsTrade && i < 0:
			return units
		case legsTrade:
			t.takeUnit()
			units++
		default:
			units += min(left, t.offers[i].Qty)
			t.offers = slices.Delete(t.offers, i, i+1)
		}
	}
	return units
}

func (t *trial) nextUnit() (net protocol.Price, ok bool) {
	var sum int64
	for _, leg := range t.order.Legs {
		b, need := t.books[leg.Symbol], leg.Ratio
		for _, e := range *b.side(leg.Side.Opposite()) {
			if !isStock(leg.Symbol) || !beyond(leg.Side, e.price, b.awayPrice(leg.Side)) {
				sum += worth(leg, e.price, min(need, e.qty))
				need -= min(need, e.qty)
			}
		}
		if need > 0 {
			return 0, false
		}
	}
	return roundUp(sum), true
}

func (t *trial) takeUnit() {
	for _, leg := range t.order.Legs {
		entries := t.books[leg.Symbol].side(leg.Side.Opposite())
		for need := leg.Ratio; need > 0; {
			i := slices.IndexFunc(*entries, func(e entry) bool { return e.customer && e.price == (*entries)[0].price })
			t.unsure = t.unsure || i >= 0 && !t.customersFirst
			e := &(*entries)[max(i, 0)]
			taken := min(need, e.qty)
			need, e.qty = need-taken, e.qty-taken
			*entries = slices.DeleteFunc(*entries, func(e entry) bool { return e.qty == 0 })
		}
	}
}
