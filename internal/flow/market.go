package flow

import (
	"slices"
	"strconv"

	"strikebook/protocol"
)

// class is what the flow believes of one of its classes.
type class struct {
	name      string
	near, far protocol.Date // expiries
	pennies   bool          // most prices in cents are taken
	hybrid3   bool
	netStep   protocol.Price
	coaStep   protocol.Price
}

// series is one of the instruments that every class has.
type series struct {
	right  protocol.Right // zero for the stock
	strike int64
	far    bool
	fair   protocol.Price
}

// The fair prices put call45 on the change of increment, put45 next to zero,
// and two spreads near even money, where the price checks bite.
var (
	stock     = series{fair: 50_00}
	call45    = series{right: protocol.Call, strike: 45, fair: 3_00}
	call50    = series{right: protocol.Call, strike: 50, fair: 1_50}
	call55    = series{right: protocol.Call, strike: 55, fair: 1_50}
	put45     = series{right: protocol.Put, strike: 45, fair: 15}
	put50     = series{right: protocol.Put, strike: 50, fair: 1_50}
	farCall50 = series{right: protocol.Call, strike: 50, far: true, fair: 2_00}

	options = []series{call45, call50, call55, put45, put50, farCall50}
)

// leg has a ratio that is negative if sold, and in lots for the stock.
type leg struct {
	series series
	ratio  int64
}

var (
	bookStrategies = [][]leg{
		{{call45, 1}, {call50, -1}}, {{put45, 1}, {put50, -1}},
		{{call50, 1}, {call55, -1}}, {{call50, 1}, {call55, -1}}, {{call50, 1}, {call55, -1}}, {{call50, 1}, {call55, -1}},
		{{call50, 1}, {farCall50, -1}}, {{call55, 1}, {farCall50, -1}},
		{{call45, 1}, {call50, -2}}, {{call50, 2}, {call55, -3}}, {{call50, 3}, {call55, -1}},
		{{call50, 1}, {put50, 1}}, {{call50, 1}, {put45, 1}}, {{call50, 1}, {put50, -1}},
		{{call45, 1}, {call50, -2}, {call55, 1}}, {{call45, 1}, {call50, -1}, {put45, -1}, {put50, 1}},
		{{call50, -1}, {stock, 1}}, {{call50, -1}, {stock, 1}}, {{put50, 3}, {stock, 2}}, {{call55, -1}, {put50, 1}, {stock, 1}},
	}
	deskStrategies = [][]leg{
		{{call45, 1}, {call50, -4}}, {{call50, 7}, {call55, -23}}, {{call50, 1}, {stock, 1}}, {{call50, -9}, {stock, 1}},
		{{call45, 1}, {call50, -1}, {call55, 1}, {put45, -1}, {put50, 1}},
	}
)

var (
	makers  = []string{"MM1", "MM2", "MM3", "MM4"}
	brokers = []string{"BRK", "BRK", "BRK", "RET", "BD1", "BD2"} // one is busy, and meets its own customers
)

func (f *Flow) drawStrategy() []leg {
	if f.chance(5) {
		return pick(f, deskStrategies...)
	}
	return pick(f, bookStrategies...)
}

// drawSeries mostly gives a leg of the strategy of the moment.
func (f *Flow) drawSeries() series {
	if f.chance(90) {
		return pick(f, f.strategy...).series
	}
	return pick(f, options...)
}

func (f *Flow) drawOption() series {
	if s := f.drawSeries(); s != stock {
		return s
	}
	return call50
}

func (f *Flow) symbol(s series) string {
	in := protocol.Instrument{Class: f.class.name, Expiry: f.class.near, Right: s.right, Strike: s.strike * 1000}
	if s.far {
		in.Expiry = f.class.far
	}
	return in.String()
}

// seriesOf finds the series of a symbol that an event named.
func (f *Flow) seriesOf(symbol string) series {
	in, _ := protocol.ParseSymbol(symbol)
	far := slices.ContainsFunc(f.classes, func(c *class) bool { return c.name == in.Class && c.far == in.Expiry })
	for _, s := range options {
		if s.right == in.Right && s.strike*1000 == in.Strike && s.far == far {
			return s
		}
	}
	return stock
}

func (f *Flow) fair(s series) protocol.Price {
	if f.config.Symmetric && s != stock {
		return s.fair + 100_00
	}
	return s.fair
}

// price returns a price on the increment, some steps behind the fair price for
// that side, or through it if steps is negative.
func (f *Flow) price(s series, side protocol.Side, steps int64) protocol.Price {
	fair, cents := f.fair(s), -sign(side)*protocol.Price(steps)
	switch {
	case s == stock:
		return fair + cents
	case fair+5*cents > 3_00:
		return fair - fair%10 + 10*cents
	}
	return max(fair+5*cents, 5)
}

// pennyPrice is like price, but may be off the increment.
func (f *Flow) pennyPrice(s series, side protocol.Side, steps int64) protocol.Price {
	p := f.price(s, side, steps)
	if s != stock && (f.class.pennies && f.chance(35) || f.chance(1)) {
		p += protocol.Price(pick[int64](f, -2, -1, 1, 2))
	}
	return p
}

// netPrice returns a price on step for an order with these legs: about so many
// cents better for it than the fair price.
func (f *Flow) netPrice(legs []protocol.Leg, cents int64, step protocol.Price) protocol.Price {
	net := -protocol.Price(cents)
	for _, l := range legs {
		s := f.seriesOf(l.Symbol)
		if s == stock {
			l.Ratio /= 100
		}
		net += sign(l.Side) * protocol.Price(l.Ratio) * f.fair(s)
	}
	return net - net%step
}

// drawLegs spells a strategy for either side, in any order.
func (f *Flow) drawLegs(strategy []leg) []protocol.Leg {
	legs, direction := make([]protocol.Leg, len(strategy)), pick[int64](f, 1, -1)
	for i, j := range f.rand.Perm(len(strategy)) {
		l := strategy[j]
		legs[i] = protocol.Leg{Symbol: f.symbol(l.series), Side: protocol.Buy, Ratio: max(l.ratio, -l.ratio)}
		if l.ratio*direction < 0 {
			legs[i].Side = protocol.Sell
		}
		if l.series == stock {
			legs[i].Ratio *= 100
		}
	}
	return legs
}

func (f *Flow) drawQty(s series) int64 {
	if s == stock {
		return pick[int64](f, 30, 100, 150, 500, 1000, 2500)
	}
	return f.between(1, pick[int64](f, 4, 12, 12, 40))
}

func (f *Flow) drawSide() protocol.Side { return pick(f, protocol.Buy, protocol.Sell) }

// drawTrader gives brokers both agency and principal orders, which rule 10 needs.
func (f *Flow) drawTrader() (string, protocol.Origin) {
	if f.chance(f.habits.maker) {
		return pick(f, makers...), protocol.MarketMaker
	}
	return pick(f, brokers...), pick(f, protocol.Customer, protocol.BrokerDealer)
}

// newID now and then repeats a recent id, which may still be live.
func (f *Flow) newID() string {
	if !f.chance(3) {
		f.lastID++
	}
	return f.config.Classes[0] + "-" + strconv.Itoa(f.lastID)
}

func sign(side protocol.Side) protocol.Price {
	if side == protocol.Buy {
		return 1
	}
	return -1
}
