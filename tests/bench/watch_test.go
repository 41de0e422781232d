package bench

import (
	"testing"

	"strikebook/protocol"
)

const quotesPerRound = 2000

// quoting returns work that sends two quotes in turn, in a market's first series.
func quoting(m *market, movesBest bool) work {
	// More size loses time priority, so every other quote replaces both entries.
	quotes := [...]*protocol.Quote{m.quoteOf(0, 2_00, 2_20, 100), m.quoteOf(0, 2_00, 2_20, 200)}
	if movesBest {
		quotes[1] = m.quoteOf(0, 2_01, 2_21, 100)
	}
	return work{func() {
		for i := range quotesPerRound {
			m.send(quotes[i%2])
		}
	}}
}

// quotedMarket has 501 quoted series, and the spreads that add gives it.
func quotedMarket(b *testing.B, add func(*market)) *market {
	m := newMarket(b, 501, protocol.Settings{})
	m.quoteAll()
	add(m)
	return m
}

// BenchmarkQuoteBesideSpreads quotes a series that none of 100,000 GTC spreads has a leg in.
func BenchmarkQuoteBesideSpreads(b *testing.B) {
	empty := quotedMarket(b, func(*market) {})
	full := quotedMarket(b, func(m *market) {
		for i, id := range numbered(100_000) {
			bought := i % 500
			m.send(m.spread(id, 1+bought, 1+(bought+1+i/500)%500))
		}
	})
	took := fastest(b, quoting(empty, true), quoting(full, true))
	b.ReportMetric(nanosEach(took[1], quotesPerRound), "ns/quote")
	b.ReportMetric(float64(took[1])/float64(took[0]), "x-none")
}

// BenchmarkQuoteUnderSpreads quotes a series in which 500 strategies have a leg.
func BenchmarkQuoteUnderSpreads(b *testing.B) {
	const strategies = 500
	empty := quotedMarket(b, func(*market) {})
	full := quotedMarket(b, func(m *market) {
		for i, id := range numbered(strategies) {
			m.send(m.spread("buys-"+id, 0, 1+i))
			m.send(m.spread("sells-"+id, 1+i, 0))
		}
	})
	b.Run("best price stays", func(b *testing.B) {
		took := fastest(b, quoting(empty, false), quoting(full, false))
		b.ReportMetric(nanosEach(took[1], quotesPerRound), "ns/quote")
		b.ReportMetric(float64(took[1])/float64(took[0]), "x-none")
	})
	b.Run("best price moves", func(b *testing.B) {
		took := fastest(b, quoting(empty, true), quoting(full, true))
		b.ReportMetric(nanosEach(took[1]-took[0], quotesPerRound*strategies), "ns/strategy")
	})
}
