package properties

import (
	"cmp"
	"slices"

	"strikebook/internal/testaid"
	"strikebook/matching"
	"strikebook/protocol"
	"strikebook/state"
)

// step is one command, or the timers of one instant, with the market on each side of it.
type step struct {
	command       *protocol.Command
	events        []protocol.Event
	before, after *world
	exchange      *matching.Exchange // as it is after
}

func (s *step) refused() bool { return (&protocol.Reply{Events: s.events}).Rejection() != nil }

// eachStep fires timers with ticks of their own, so that a command's step holds
// only what the command did.
func eachStep(checks ...func(*step)) property {
	return func(lines []protocol.Line) {
		m := state.New()
		s := step{exchange: m.Exchange(), after: look(m.Exchange())}
		apply := func(at protocol.Time, c *protocol.Command) {
			s.command, s.events = c, m.Apply(at, c).Events
			s.before, s.after = s.after, look(s.exchange)
			for _, check := range checks {
				check(&s)
			}
		}
		for i := range lines {
			at := lines[i].At.Value
			for due, ok := m.NextTimer(); ok && due <= at; due, ok = m.NextTimer() {
				apply(due, &protocol.Command{Body: &protocol.Tick{}})
			}
			apply(at, &lines[i].Command)
		}
	}
}

// world is the market as an operator's views show it.
type world struct {
	venue   protocol.ClassesView
	classes map[string]protocol.ClassView
	orders  []protocol.OrderView // all that is live, quote entries too
	books   map[string]*book
}

// book is the resting interest of one series or stock.
type book struct {
	bids, asks []entry // best first
	away       protocol.Market
}

type entry struct {
	price    protocol.Price
	qty      int64
	customer bool
}

func look(x *matching.Exchange) *world {
	w := &world{venue: x.Classes(true), classes: map[string]protocol.ClassView{}, books: map[string]*book{}}
	for _, class := range w.venue.Classes {
		w.classes[class.Class] = class
		symbols := []string{class.Class}
		for _, series := range testaid.Must(x.Chain(class.Class, false)).Series {
			symbols = append(symbols, series.Symbol)
		}
		for _, symbol := range symbols {
			w.books[symbol] = &book{away: testaid.Must(x.Book(symbol, 1, false)).Away}
		}
	}
	w.orders = testaid.Must(x.Orders(protocol.OrdersQuery{Quotes: true, Limit: protocol.MaxPageSize})).Orders
	for _, o := range w.orders {
		if o.Place == protocol.PlaceResting && o.Symbol != "" {
			w.books[o.Symbol].add(o.Side, entry{o.Price.Value, o.Qty, o.Origin == protocol.Customer})
		}
	}
	return w
}

func (b *book) side(side protocol.Side) *[]entry {
	if side == protocol.Buy {
		return &b.bids
	}
	return &b.asks
}

func (b *book) add(side protocol.Side, e entry) {
	entries := b.side(side)
	*entries = append(*entries, e)
	slices.SortStableFunc(*entries, func(a, b entry) int { return cmp.Compare(sign(side)*b.price, sign(side)*a.price) })
}

// awayPrice is the away market's price for an order on that side to meet.
func (b *book) awayPrice(side protocol.Side) protocol.Opt[protocol.Price] {
	if side == protocol.Buy {
		return b.away.Ask
	}
	return b.away.Bid
}

// beyond reports whether a price is worse than a limit, if there is one.
func beyond(side protocol.Side, price protocol.Price, limit protocol.Opt[protocol.Price]) bool {
	return limit.Set && sign(side)*price > sign(side)*limit.Value
}

func sign(side protocol.Side) protocol.Price {
	if side == protocol.Buy {
		return 1
	}
	return -1
}

func isStock(symbol string) bool { return protocol.ClassOf(symbol) == symbol }

// worth is what qty of a leg adds to a net price, in hundredths of a cent.
func worth(leg protocol.Leg, price protocol.Price, qty int64) int64 {
	if !isStock(leg.Symbol) {
		qty *= 100
	}
	return int64(sign(leg.Side)*price) * qty
}

// roundUp turns hundredths of a cent into a net price (rule 6.3).
func roundUp(hundredths int64) protocol.Price {
	if hundredths > 0 {
		hundredths += 99
	}
	return protocol.Price(hundredths / 100)
}
