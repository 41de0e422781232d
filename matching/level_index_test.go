package matching

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"strikebook/protocol"
)

// twinsOf returns a function that applies a command to an exchange that indexes
// every level it can and to one that indexes none, and compares their events.
func twinsOf(t *testing.T, indexed, plain *Exchange) func(protocol.Time, protocol.Body) []protocol.Event {
	indexed.alloc.indexAbove, plain.alloc.indexAbove = 0, math.MaxInt
	return func(at protocol.Time, body protocol.Body) []protocol.Event {
		got, want := indexed.Apply(indexed.seq+1, at, body), plain.Apply(plain.seq+1, at, body)
		if len(got)+len(want) > 0 && !reflect.DeepEqual(got, want) {
			t.Fatalf("seq %d, %+v, gives\n%+v\nwith an index, and without\n%+v", plain.seq, body, got, want)
		}
		return want
	}
}

func TestAnIndexChangesNothingInAFlowOfEveryCommand(t *testing.T) {
	for seed := range uint64(5) {
		p := newPlayer(seed)
		apply := twinsOf(t, newPlayer(seed).Exchange, p.Exchange)
		for range 1500 {
			line := p.flow.Next()
			p.flow.Watch(apply(line.When(p.now), line.Command.Body))
		}
	}
}

func TestAnIndexChangesNoShareAtADeepPrice(t *testing.T) {
	for i, settings := range []string{
		`,"algorithm":"uma"`,
		`,"algorithm":"uma","uma_parity":100,"dpm":"MM1"`,
		`,"algorithm":"uma","uma_parity":0,"dpm":"MM1","market_turner":true`,
		`,"algorithm":"pro_rata","dpm":"MM1"`,
		`,"algorithm":"pro_rata","dpm":"MM1","market_turner":true`,
		`,"algorithm":"pro_rata","customer_priority":false,"market_turner":true`,
	} {
		r, indexed := rand.New(rand.NewPCG(uint64(i), 0)), newSession(t, settings)
		apply := twinsOf(t, indexed.Exchange, newSession(t, settings).Exchange)
		for n := range 1500 {
			apply(indexed.clock, deepPriceCommand(r, n))
		}
		if indexed.books[call45].sides.of(protocol.Sell).Top().index == nil {
			t.Errorf("with %s the price has no index", settings)
		}
	}
}

// deepPriceCommand draws a command of a market in which offers pile up at one
// price, many of them of one size.
func deepPriceCommand(r *rand.Rand, n int) protocol.Body {
	o := &protocol.Order{
		Firm: fmt.Sprint("MM", 1+r.IntN(1+n/300)), ID: fmt.Sprint(n), Symbol: call45, Price: protocol.Some[price](1_00),
		Side: protocol.Sell, Origin: protocol.MarketMaker, Qty: 1 + r.Int64N(1<<r.IntN(8)),
	}
	switch draw := r.IntN(20); {
	case draw < 5:
		o.Firm, o.Side, o.TIF, o.Qty = "BRK", protocol.Buy, protocol.IOC, 1+r.Int64N(1<<r.IntN(6))
	case draw < 7:
		return &protocol.Cancel{Firm: o.Firm, ID: fmt.Sprint(r.IntN(n + 1))}
	case draw < 9:
		return &protocol.Replace{Firm: o.Firm, ID: fmt.Sprint(r.IntN(n + 1)), Qty: protocol.Some(o.Qty)}
	case draw < 10:
		o.Origin, o.Qty = protocol.Customer, 1+r.Int64N(4)
	case draw < 15:
		o.Origin = protocol.BrokerDealer
	}
	return o
}

func TestASmallOrderAtADeepPriceWeighsFewOrdersAndAllocatesNothing(t *testing.T) {
	s := newSession(t, "")
	for i := range 4 * deepLevel {
		s.order(fmt.Sprintf("MM%d/%d", i%4, i), []string{"broker_dealer", "market_maker"}[i%2], "sell", 1000, "1.00", "")
	}
	buy := &protocol.Order{Firm: "BRK", ID: "b", Origin: protocol.Customer, Side: protocol.Buy, Qty: 3, Symbol: call45}
	if n := testing.AllocsPerRun(200, func() { s.Apply(s.seq+1, s.clock, buy) }); n != 0 {
		t.Errorf("an order allocates %v times", n)
	}
	if weighed := len(s.alloc.orders); weighed > 12 || s.trades < 600 {
		t.Errorf("it weighs %d orders, and there were %d trades", weighed, s.trades)
	}
}
