package bench

import (
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	"strikebook/matching"
	"strikebook/protocol"
)

var start = protocol.TimeOf(time.Date(2027, 1, 4, 14, 30, 0, 0, time.UTC))

// A market is an exchange with one class, which fails the test on any refusal.
type market struct {
	*matching.Exchange
	t      testing.TB
	seq    uint64
	now    protocol.Time
	series []string

	order  protocol.Order
	cancel protocol.Cancel
}

// newMarket lists a penny class in which MM1 is appointed.
func newMarket(t testing.TB, series int, settings protocol.Settings) *market {
	m := &market{Exchange: matching.New(), t: t, now: start}
	settings.Increments = protocol.Some(protocol.IncrementsPenny)
	settings.MarketMakers = protocol.Some([]string{"MM1"})
	m.send(&protocol.Class{Class: "XYZ", Settings: settings})
	for i := range series {
		m.series = append(m.series, fmt.Sprintf("XYZ270115C%08d", 100*(i+1)))
	}
	m.send(&protocol.List{Symbols: m.series})
	return m
}

func with(algorithm protocol.Algorithm) protocol.Settings {
	return protocol.Settings{Algorithm: protocol.Some(algorithm)}
}

func (m *market) send(body protocol.Body) []protocol.Event {
	m.seq++
	events := m.Apply(m.seq, m.now, body)
	if n := len(events); n > 0 && events[n-1].Kind == protocol.EventRejected {
		m.t.Fatal(events[n-1].Message)
	}
	return events
}

func cents(n int) protocol.Opt[protocol.Price] { return protocol.Some(protocol.Price(n)) }

func tally(events []protocol.Event) (trades, volume int64) {
	for i := range events {
		if events[i].Kind == protocol.EventTrade {
			trades, volume = trades+1, volume+events[i].Qty
		}
	}
	return trades, volume
}

func (m *market) limit(firm, id string, origin protocol.Origin, side protocol.Side, qty int64, series, price int) []protocol.Event {
	m.order = protocol.Order{Firm: firm, ID: id, Origin: origin, Side: side, Qty: qty, Symbol: m.series[series], Price: cents(price)}
	return m.send(&m.order)
}

func (m *market) withdraw(firm, id string) {
	m.cancel = protocol.Cancel{Firm: firm, ID: id}
	m.send(&m.cancel)
}

func (m *market) quoteOf(series, bid, ask int, qty int64) *protocol.Quote {
	return &protocol.Quote{
		Firm: "MM1", Symbol: m.series[series],
		Bid: cents(bid), BidQty: protocol.Some(qty), Ask: cents(ask), AskQty: protocol.Some(qty),
	}
}

func (m *market) quoteAll() {
	for i := range m.series {
		m.send(m.quoteOf(i, 2_00, 2_20, 100))
	}
}

// spread is a GTC order to buy one series and sell another, far from quoteAll's market.
func (m *market) spread(id string, bought, sold int) *protocol.Complex {
	return &protocol.Complex{
		Firm: "BRK", ID: id, Origin: protocol.Customer, Qty: 10, Price: cents(-1_00), TIF: protocol.GTC,
		Legs: []protocol.Leg{{Symbol: m.series[bought], Side: protocol.Buy, Ratio: 1}, {Symbol: m.series[sold], Side: protocol.Sell, Ratio: 1}},
	}
}

func numbered(n int) []string {
	ids := make([]string, n)
	for i := range ids {
		ids[i] = strconv.Itoa(i)
	}
	return ids
}

// A work is done in pieces of under a millisecond.
type work []func()

// inPieces cuts a job over n items into pieces.
func inPieces(n int, do func(from, to int)) (w work) {
	const perPiece = 2000
	for from := 0; from < n; from += perPiece {
		w = append(w, func() { do(from, min(from+perPiece, n)) })
	}
	return w
}

// fastest does some works in turn for as long as the benchmark lasts. For each
// it adds up the least time that each piece took. Taking turns gives them the
// same machine, and a short piece often runs undisturbed even on a busy one.
func fastest(b *testing.B, works ...work) []time.Duration {
	least := make([][]time.Duration, len(works))
	for i, w := range works {
		least[i] = slices.Repeat([]time.Duration{time.Hour}, len(w))
	}
	for b.Loop() {
		for i, w := range works {
			for j, piece := range w {
				began := time.Now()
				piece()
				least[i][j] = min(least[i][j], time.Since(began))
			}
		}
	}
	b.ReportMetric(0, "ns/op") // a round of several works means nothing
	totals := make([]time.Duration, len(works))
	for i := range least {
		for _, took := range least[i] {
			totals[i] += took
		}
	}
	return totals
}

func nanosEach(d time.Duration, n int) float64 { return float64(d.Nanoseconds()) / float64(n) }
