// Package load drives a cluster with a realistic options flow, for core bench
// and the drills.
package load

import (
	"math/rand/v2"
	"strconv"
	"time"

	"strikebook/protocol"
)

// BenchClass is the class that a benchmark lists and trades.
const BenchClass = "ZBENCH"

// The flow's market: calls and puts at 25 strikes in each of four expiries.
const (
	expiries = 4
	strikes  = 25
	// strikeStep is what an option's value changes by from one strike to the
	// next, and so the value of every vertical spread.
	strikeStep protocol.Price = 40

	auctionInterval = 100 * time.Millisecond
	// restingOrders is how many orders rest before the flow cancels the oldest
	// for each new one, so that the books do not grow.
	restingOrders = 2000
)

// The mix, in commands a thousand. What remains, about 800, is quotes. Each
// resting order or spread is followed in time by a cancel, and each auction by
// two responses.
const (
	takingOrders  = 50
	restingSimple = 55
	restingSpread = 15
	takingSpreads = 10
	auctionsAsked = 2
)

var (
	makers  = []string{"ZM1", "ZM2", "ZM3", "ZM4", "ZM5"}
	brokers = []string{"ZB1", "ZB2", "ZB3", "ZB4"}
)

type series struct {
	symbol string
	value  protocol.Price
}

// Flow is an endless, seeded day in one class: mostly quotes around fixed
// values, then orders, cancels, spreads and auctions.
type Flow struct {
	class   string
	series  []series // by expiry, calls before puts, then strike
	random  *rand.Rand
	orders  uint64
	resting []protocol.Cancel // oldest first
	invited chan protocol.Respond

	quote   protocol.Quote
	order   protocol.Order
	spread  protocol.Complex
	cancel  protocol.Cancel
	respond protocol.Respond
}

// NewFlow returns a flow in a class of its own, whose series expire in the year after next.
func NewFlow(class string, seed uint64, now protocol.Time) *Flow {
	f := &Flow{class: class, random: rand.New(rand.NewPCG(seed, 0)), invited: make(chan protocol.Respond, 256)}
	for month := range time.Month(expiries) {
		expiry := protocol.TimeOf(time.Date(now.UTC().Year()+2, 1+month, 15, 0, 0, 0, 0, time.UTC)).Date()
		for _, right := range []protocol.Right{protocol.Call, protocol.Put} {
			for k := range strikes {
				inTheMoney := k
				if right == protocol.Call {
					inTheMoney = strikes - 1 - k
				}
				option := protocol.Instrument{Class: class, Expiry: expiry, Right: right, Strike: int64(88+k) * 1000}
				f.series = append(f.series, series{option.String(), 50 + 25*protocol.Price(month) + strikeStep*protocol.Price(inTheMoney)})
			}
		}
	}
	return f
}

// Setup returns the commands that list the class, and clear away an earlier run.
func (f *Flow) Setup() []protocol.Body {
	list := new(protocol.List)
	for _, s := range f.series {
		list.Symbols = append(list.Symbols, s.symbol)
	}
	return append([]protocol.Body{
		&protocol.Class{Class: f.class, Settings: protocol.Settings{
			Increments:   protocol.Some(protocol.IncrementsPenny),
			MarketMakers: protocol.Some(makers),
			DPM:          protocol.Nullable[string]{Value: makers[0], Set: true},
			COAInterval:  protocol.Some(auctionInterval),
		}},
		list,
	}, f.Teardown()...)
}

// Teardown returns the commands that take the flow's orders and quotes out.
func (f *Flow) Teardown() (bodies []protocol.Body) {
	for _, firms := range [][]string{makers, brokers} {
		for _, firm := range firms {
			bodies = append(bodies, &protocol.MassCancel{Firm: firm, Class: f.class})
		}
	}
	return bodies
}

// Next returns a command that is good until the next call.
func (f *Flow) Next() protocol.Body {
	if len(f.invited) > 0 {
		f.respond = <-f.invited
		f.respond.ID, f.respond.Qty = f.nextID(), f.size(30)
		f.respond.Price = protocol.Some(strikeStep + f.ticks(3) - 1)
		return &f.respond
	}
	if len(f.resting) > restingOrders {
		f.cancel, f.resting = f.resting[0], f.resting[1:]
		return &f.cancel
	}
	switch pick := f.random.IntN(1000); {
	case pick < takingOrders:
		return f.simpleOrder(2, protocol.IOC)
	case pick < takingOrders+restingSimple:
		return f.simpleOrder(-1-f.ticks(5), protocol.Day)
	case pick < takingOrders+restingSimple+restingSpread:
		return f.vertical(-2-f.ticks(5), protocol.GTC, false)
	case pick < takingOrders+restingSimple+restingSpread+takingSpreads:
		return f.vertical(4, protocol.IOC, false)
	case pick < takingOrders+restingSimple+restingSpread+takingSpreads+auctionsAsked:
		return f.vertical(4, protocol.IOC, true)
	}
	return f.Quote()
}

// Watch takes the events of a reply, so that market-makers answer the auctions.
// It may be called beside Next.
func (f *Flow) Watch(events []protocol.Event) {
	for i := range events {
		if events[i].Kind != protocol.EventAuctionStarted {
			continue
		}
		for k := range int64(2) {
			maker := makers[(events[i].Auction+k)%int64(len(makers))]
			select {
			case f.invited <- protocol.Respond{Firm: maker, Auction: events[i].Auction, Side: protocol.Sell}:
			default: // they are busy, and let this one go
			}
		}
	}
}

// Quote is Next for a command that is sure to be a quote.
func (f *Flow) Quote() protocol.Body {
	s := f.series[f.random.IntN(len(f.series))]
	f.quote = protocol.Quote{
		Firm: makers[f.random.IntN(len(makers))], Symbol: s.symbol,
		Bid: protocol.Some(s.value - f.ticks(4)), BidQty: protocol.Some(10 * f.size(10)),
		Ask: protocol.Some(s.value + f.ticks(4)), AskQty: protocol.Some(10 * f.size(10)),
	}
	return &f.quote
}

// simpleOrder is priced eager cents beyond the series' value.
func (f *Flow) simpleOrder(eager protocol.Price, tif protocol.TIF) protocol.Body {
	s := f.series[f.random.IntN(len(f.series))]
	f.order = protocol.Order{Side: protocol.Buy, Qty: f.size(20), Symbol: s.symbol, Price: protocol.Some(s.value + eager), TIF: tif}
	if f.random.IntN(2) == 0 {
		f.order.Side, f.order.Price.Value = protocol.Sell, s.value-eager
	}
	f.order.Firm, f.order.ID, f.order.Origin = f.owner(tif)
	return &f.order
}

// vertical is a call spread of neighbouring strikes. One for auction is a buy.
func (f *Flow) vertical(eager protocol.Price, tif protocol.TIF, auction bool) protocol.Body {
	low := f.random.IntN(expiries)*2*strikes + f.random.IntN(strikes-1)
	side, price := protocol.Buy, strikeStep+eager
	if !auction && f.random.IntN(2) == 0 {
		side, price = protocol.Sell, eager-strikeStep
	}
	legs := append(f.spread.Legs[:0],
		protocol.Leg{Symbol: f.series[low].symbol, Side: side, Ratio: 1},
		protocol.Leg{Symbol: f.series[low+1].symbol, Side: side.Opposite(), Ratio: 1})
	f.spread = protocol.Complex{Legs: legs, Qty: f.size(20), Price: protocol.Some(price), TIF: tif, COA: auction}
	f.spread.Firm, f.spread.ID, f.spread.Origin = f.owner(tif)
	return &f.spread
}

// owner names a new order, and plans its cancel if it will rest. One broker
// trades for itself, and the others for customers.
func (f *Flow) owner(tif protocol.TIF) (firm, id string, origin protocol.Origin) {
	firm, id, origin = brokers[f.random.IntN(len(brokers))], f.nextID(), protocol.Customer
	if firm == brokers[0] {
		origin = protocol.BrokerDealer
	}
	if tif != protocol.IOC {
		f.resting = append(f.resting, protocol.Cancel{Firm: firm, ID: id})
	}
	return firm, id, origin
}

func (f *Flow) nextID() string {
	f.orders++
	return f.class + "-" + strconv.FormatUint(f.orders, 36)
}

func (f *Flow) size(most int64) int64 { return 1 + f.random.Int64N(most) }

func (f *Flow) ticks(most int64) protocol.Price { return protocol.Price(f.size(most)) }
