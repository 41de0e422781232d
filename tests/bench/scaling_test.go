package bench

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"strikebook/protocol"
)

// BenchmarkTenTimes times each kind of work at sizes 1,000 and 10,000. A flat
// cost gives a ratio of 1, and n log n one of about 13.
func BenchmarkTenTimes(b *testing.B) {
	works := []struct {
		name    string
		repeats int
		prepare func(b *testing.B, n int) func()
	}{
		{"orders at a price, cancel and new", 1000, inDeepQueue(cancelling)},
		{"orders at a price, price-time trade", 1000, inDeepQueue(tradingByTime)},
		{"series, cancel and new", 1000, amidSeries(cancelling)},
		{"series, price-time trade", 1000, amidSeries(tradingByTime)},
		{"running auctions, cancel and new", 1000, amidAuctions(cancelling)},
		{"running auctions, price-time trade", 1000, amidAuctions(tradingByTime)},
		{"orders at a price, pro-rata trade", 1, sharing(protocol.AlgorithmProRata)},
		{"firms at a price, UMA trade", 1, sharing(protocol.AlgorithmUMA)},
		{"series, a quote in any", 1000, quotingEverywhere},
		{"running auctions, start and end", 1000, auctioning},
	}
	for _, w := range works {
		b.Run(w.name, func(b *testing.B) {
			repeat := func(do func()) work {
				return work{func() {
					for range w.repeats {
						do()
					}
				}}
			}
			took := fastest(b, repeat(w.prepare(b, 1000)), repeat(w.prepare(b, 10_000)))
			b.ReportMetric(nanosEach(took[0], w.repeats), "ns-at-1000")
			b.ReportMetric(nanosEach(took[1], w.repeats), "ns-at-10000")
			b.ReportMetric(float64(took[1])/float64(took[0]), "ratio")
		})
	}
}

// A queueWork is done on n orders at one price, which it first puts in the market's first series.
type queueWork func(m *market, n int) func()

func inDeepQueue(work queueWork) func(*testing.B, int) func() {
	return func(b *testing.B, n int) func() { return work(newMarket(b, 1, with(protocol.AlgorithmPriceTime)), n) }
}

func amidSeries(work queueWork) func(*testing.B, int) func() {
	return func(b *testing.B, n int) func() {
		m := newMarket(b, n, with(protocol.AlgorithmPriceTime))
		m.quoteAll()
		return work(m, 1000)
	}
}

func amidAuctions(work queueWork) func(*testing.B, int) func() {
	return func(b *testing.B, n int) func() {
		m := newMarket(b, n+2, with(protocol.AlgorithmPriceTime))
		m.quoteAll()
		for i, id := range numbered(n) {
			m.send(m.auctioned(id, 1+i))
		}
		if m.AuctionCount() != int64(n) {
			b.Fatalf("%d auctions started", m.AuctionCount())
		}
		return work(m, 1000)
	}
}

// queue offers n orders inside the quote of quoteAll.
func (m *market) queue(n int) []string {
	ids := numbered(n)
	for _, id := range ids {
		m.limit("BD1", id, protocol.BrokerDealer, protocol.Sell, 10, 0, 2_10)
	}
	return ids
}

// auctioned is a spread of two neighbouring series that starts an auction.
func (m *market) auctioned(id string, bought int) *protocol.Complex {
	order := m.spread(id, bought, bought+1)
	order.COA, order.TIF = true, protocol.IOC
	return order
}

func cancelling(m *market, n int) func() {
	ids, r := m.queue(n), rand.New(rand.NewPCG(5, 6))
	return func() {
		id := ids[r.IntN(n)]
		m.withdraw("BD1", id)
		m.limit("BD1", id, protocol.BrokerDealer, protocol.Sell, 10, 0, 2_10)
	}
}

// tradingByTime fills the oldest order, which then goes to the back. The buyer
// has principal interest elsewhere, so rule 10 has something to look for.
func tradingByTime(m *market, n int) func() {
	ids, oldest := m.queue(n), 0
	m.limit("BRK", "principal", protocol.BrokerDealer, protocol.Sell, 10, 0, 3_00)
	return func() {
		m.limit("BRK", "b", protocol.Customer, protocol.Buy, 10, 0, 2_10)
		m.limit("BD1", ids[oldest], protocol.BrokerDealer, protocol.Sell, 10, 0, 2_10)
		oldest = (oldest + 1) % n
	}
}

// sharing trades a little with n market-makers of assorted sizes, all of whom must be weighed.
func sharing(algorithm protocol.Algorithm) func(*testing.B, int) func() {
	return func(b *testing.B, n int) func() {
		m, r := newMarket(b, 1, with(algorithm)), rand.New(rand.NewPCG(7, 8))
		for i := range n {
			firm := strings.ToUpper(strconv.FormatInt(int64(i), 36))
			m.limit(firm, "s", protocol.MarketMaker, protocol.Sell, 500_000+r.Int64N(500_000), 0, 1_00)
		}
		return func() { m.limit("BRK", "b", protocol.Customer, protocol.Buy, int64(n/2), 0, 1_00) }
	}
}

func quotingEverywhere(b *testing.B, n int) func() {
	m, r := newMarket(b, n, protocol.Settings{}), rand.New(rand.NewPCG(9, 10))
	m.quoteAll()
	q := m.quoteOf(0, 2_00, 2_20, 100)
	return func() {
		bid := 2_00 + r.IntN(10)
		q.Symbol, q.Bid, q.Ask = m.series[r.IntN(n)], cents(bid), cents(bid+20)
		m.send(q)
	}
}

// auctioning keeps n auctions running: each new one comes as the oldest ends.
func auctioning(b *testing.B, n int) func() {
	m, ids := newMarket(b, n+1, protocol.Settings{}), numbered(n)
	m.quoteAll()
	orders := make([]*protocol.Complex, n)
	for i := range orders {
		orders[i] = m.auctioned(ids[i], i)
	}
	turn := 0
	next := func() {
		m.now = m.now.Add(time.Second / time.Duration(n))
		m.send(orders[turn])
		turn = (turn + 1) % n
	}
	for range n {
		next()
	}
	return next
}
