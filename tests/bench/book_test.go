package bench

import (
	"os"
	"slices"
	"testing"
	"time"

	"strikebook/internal/logentry"
	"strikebook/matching"
	"strikebook/protocol"
	"strikebook/state"
)

const flowSteps = 500_000

func flowMarket(t testing.TB) *market {
	settings := with(protocol.AlgorithmPriceTime)
	settings.Exposure = protocol.Some[time.Duration](0)
	return newMarket(t, 1, settings)
}

func TestTheExchangeTradesAsTheBaselineDoes(t *testing.T) {
	steps, plain := bookFlow(100_000), newBaseline()
	plain.run(steps)
	trades, volume := flowMarket(t).run(steps)
	if trades != plain.trades || volume != plain.volume || trades == 0 {
		t.Errorf("%d trades for %d, and the baseline has %d for %d", trades, volume, plain.trades, plain.volume)
	}
}

func TestASteadyFlowOfOrdersDoesNotAllocate(t *testing.T) {
	steps, m := bookFlow(20_000), flowMarket(t)
	if n := testing.AllocsPerRun(3, func() { m.run(steps) }); n != 0 {
		t.Errorf("%v allocations in %d steps", n, len(steps))
	}
}

func TestSteadyQuotesAndSharedTradesDoNotAllocate(t *testing.T) {
	m := newMarket(t, 2, with(protocol.AlgorithmUMA))
	m.quoteAll()
	m.send(m.spread("s", 0, 1))
	m.limit("BD1", "a", protocol.BrokerDealer, protocol.Sell, 1_000_000, 0, 2_20)
	wide, narrow := m.quoteOf(0, 2_00, 2_30, 100), m.quoteOf(0, 2_10, 2_20, 1_000_000)
	round := func() {
		m.send(wide)
		m.send(narrow)
		if trades, _ := tally(m.limit("BRK", "b", protocol.Customer, protocol.Buy, 10, 0, 2_20)); trades != 2 {
			t.Fatalf("%d trades, want one with the quote and one with the order", trades)
		}
	}
	if n := testing.AllocsPerRun(100, round); n != 0 {
		t.Errorf("%v allocations a round", n)
	}
}

func throughBaseline(steps []step) work {
	plain := newBaseline()
	return inPieces(len(steps), func(from, to int) { plain.run(steps[from:to]) })
}

// BenchmarkBookFlow runs the same steps through the baseline and the exchange,
// with all of its checks and events.
func BenchmarkBookFlow(b *testing.B) {
	steps, m := bookFlow(flowSteps), flowMarket(b)
	took := fastest(b, throughBaseline(steps), inPieces(len(steps), func(from, to int) { m.run(steps[from:to]) }))
	b.ReportMetric(nanosEach(took[0], len(steps)), "baseline-ns/step")
	b.ReportMetric(nanosEach(took[1], len(steps)), "ns/step")
	b.ReportMetric(float64(took[0])/float64(took[1]), "x-baseline")
}

// BenchmarkCommandFile runs a command file, read beforehand, through matching
// alone, and as journal entries through the state machine, which decodes,
// matches and hashes them. Its ratios are of commands a second to the baseline's steps a second.
func BenchmarkCommandFile(b *testing.B) {
	commands, times := readCommandFile(b)
	var (
		x              *matching.Exchange
		m              *state.Machine
		trades, volume int64
	)
	throughMatching := inPieces(len(commands), func(from, to int) {
		if from == 0 {
			x, trades, volume = matching.New(), 0, 0
		}
		for i := from; i < to; i++ {
			n, qty := tally(x.Apply(uint64(i+1), times[i], commands[i].Body))
			trades, volume = trades+n, volume+qty
		}
	})
	var throughState work
	for i, entry := range entriesOf(commands, times) {
		throughState = append(throughState, func() {
			if i == 0 {
				m = state.New()
			}
			if err := logentry.Apply(m, entry, nil); err != nil {
				b.Fatal(err)
			}
		})
	}
	steps := bookFlow(flowSteps)
	took := fastest(b, throughBaseline(steps), throughMatching, throughState)
	base := nanosEach(took[0], len(steps))
	b.ReportMetric(base, "baseline-ns/step")
	for i, layer := range []string{"matching", "state"} {
		each := nanosEach(took[i+1], len(commands))
		b.ReportMetric(each, layer+"-ns/command")
		b.ReportMetric(base/each, layer+"-x-baseline")
	}
	b.ReportMetric(float64(trades), "trades")
	b.ReportMetric(float64(volume), "volume")
}

// entriesOf batches commands as a leader would.
func entriesOf(commands []protocol.Command, times []protocol.Time) (entries [][]byte) {
	const perEntry = 256
	for from, to := 0, 0; from < len(commands); from = to {
		for to < len(commands) && to-from < perEntry && times[to] == times[from] {
			to++
		}
		entries = append(entries, (&logentry.Entry{At: times[from], Commands: commands[from:to]}).Append(nil))
	}
	return entries
}

func readCommandFile(b *testing.B) (commands []protocol.Command, times []protocol.Time) {
	name := os.Getenv("STRIKEBOOK_BENCH_FILE")
	if name == "" {
		b.Skip("STRIKEBOOK_BENCH_FILE names no command file")
	}
	in, err := os.Open(name)
	if err != nil {
		b.Fatal(err)
	}
	defer in.Close()
	file, err := protocol.ReadFile(name, in)
	if err != nil {
		b.Fatal(err)
	}
	now := file.Start()
	for line := range file.Lines() {
		now = line.When(now)
		commands, times = append(commands, line.Command), append(times, now)
	}
	return slices.Clip(commands), times
}
