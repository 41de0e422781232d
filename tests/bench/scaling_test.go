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
		{"orders at a price, cancel and new", 1000, cancelling},
		{"orders at a price, price-time trade", 1000, tradingByTime},
		{"orders at a price, pro-rata trade", 1, sharing(protocol.AlgorithmProRata)},
		{"firms at a price, UMA trade", 1, sharing(protocol.AlgorithmUMA)},
		{"series, quote", 1000, quotingEverywhere},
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

func queueOf(b *testing.B, n int) (*market, []string) {
	m, ids := newMarket(b, 1, with(protocol.AlgorithmPriceTime)), numbered(n)
	for _, id := range ids {
		m.limit("BD1", id, protocol.BrokerDealer, protocol.Sell, 10, 0, 1_00)
	}
	return m, ids
}

func cancelling(b *testing.B, n int) func() {
	m, ids := queueOf(b, n)
	r := rand.New(rand.NewPCG(5, 6))
	return func() {
		id := ids[r.IntN(n)]
		m.withdraw("BD1", id)
		m.limit("BD1", id, protocol.BrokerDealer, protocol.Sell, 10, 0, 1_00)
	}
}

// tradingByTime fills the oldest order, which then goes to the back. The buyer
// has principal interest elsewhere, so rule 10 has something to look for.
func tradingByTime(b *testing.B, n int) func() {
	m, ids := queueOf(b, n)
	m.limit("BRK", "principal", protocol.BrokerDealer, protocol.Sell, 10, 0, 2_00)
	oldest := 0
	return func() {
		m.limit("BRK", "b", protocol.Customer, protocol.Buy, 10, 0, 1_00)
		m.limit("BD1", ids[oldest], protocol.BrokerDealer, protocol.Sell, 10, 0, 1_00)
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
		orders[i] = m.spread(ids[i], i, i+1)
		orders[i].COA, orders[i].TIF = true, protocol.IOC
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
