package bench

import (
	"path/filepath"
	"slices"
	"testing"

	"strikebook/internal/history/historytest"
	"strikebook/internal/incident"
	"strikebook/internal/logentry"
	"strikebook/protocol"
)

const (
	commandsAnEntry = 256
	// A node snapshots after this much journal, unless it is told otherwise.
	snapshotBytes = 32 << 20
)

// A scribe journals commands as a loaded node does: on a client's stream, many
// to an entry, with snapshots.
type scribe struct {
	*historytest.Node
	dir   string
	entry logentry.Entry
	sent  uint64
	grown int // since the last snapshot
}

func newScribe(b *testing.B) *scribe {
	s := &scribe{dir: filepath.Join(b.TempDir(), "n1"), entry: logentry.Entry{At: start}}
	s.Node = historytest.New(b, nil, s.dir)
	s.write(&protocol.Class{Class: "XYZ", Settings: protocol.Settings{
		Algorithm: protocol.Some(protocol.AlgorithmPriceTime), Increments: protocol.Some(protocol.IncrementsPenny), MarketMakers: protocol.Some([]string{"MM1"}),
	}})
	s.write(&protocol.List{Symbols: scribeSeries})
	return s
}

var scribeSeries = []string{"XYZ270115C00045000", "XYZ270115C00050000", "XYZ270115C00055000"}

func (s *scribe) write(body protocol.Body) {
	s.sent++
	s.entry.Commands = append(s.entry.Commands, protocol.Command{Body: body, Sender: "local", Stream: "bench", N: s.sent})
	if len(s.entry.Commands) == commandsAnEntry {
		s.flush()
	}
}

func (s *scribe) flush() {
	s.Append(s.entry.At, s.entry.Commands...)
	if s.grown += len(s.entry.Append(nil)); s.grown >= snapshotBytes {
		s.TakeSnapshot()
		s.grown = 0
	}
	s.entry.At, s.entry.Commands = s.entry.At+1e6, s.entry.Commands[:0]
}

func (s *scribe) writeSteps(steps []step) {
	for _, step := range steps {
		if step.cancel != 0 {
			s.write(&protocol.Cancel{Firm: "BD1", ID: step.cancelText})
		}
		if step.id == 0 {
			continue
		}
		order := &protocol.Order{
			Firm: "BD1", ID: step.idText, Origin: protocol.BrokerDealer, Symbol: scribeSeries[0],
			Side: protocol.Buy + protocol.Side(step.sells), Qty: int64(step.qty), Price: cents(step.cents),
		}
		if step.ioc {
			order.TIF = protocol.IOC
		}
		s.write(order)
	}
}

// ask opens the directory anew, as the program does, and puts one question.
func (s *scribe) ask(b *testing.B, question func(*incident.Past) error) work {
	return work{func() {
		past, err := incident.Open(s.dir)
		if err != nil {
			b.Fatal(err)
		}
		defer past.Close()
		if err := question(past); err != nil {
			b.Fatal(err)
		}
	}}
}

func (s *scribe) verify(b *testing.B) work {
	return s.ask(b, func(past *incident.Past) error {
		v, err := past.Verify(b.Context())
		if err == nil && v.Seq != s.sent {
			b.Fatalf("verified %d commands of %d", v.Seq, s.sent)
		}
		return err
	})
}

// BenchmarkVerify reads, decodes, matches and hashes the book flow from a
// node's directory. It is timed whole, so it needs a quiet machine.
func BenchmarkVerify(b *testing.B) {
	steps, s := bookFlow(4*flowSteps), newScribe(b)
	s.writeSteps(steps)
	s.flush()
	s.Stop()
	took := fastest(b, throughBaseline(steps), s.verify(b))
	b.ReportMetric(nanosEach(took[0], len(steps)), "baseline-ns/step")
	b.ReportMetric(nanosEach(took[1], len(steps)), "ns/step")
	b.ReportMetric(float64(took[0])/float64(took[1]), "x-baseline")
}

// BenchmarkExplainAuction explains the last auction of ten million commands. It
// comes just before a snapshot is due, which is as far as it can be from one.
func BenchmarkExplainAuction(b *testing.B) {
	const commands = 10_000_000
	s, auctions := newScribe(b), int64(0)
	legs := []protocol.Leg{{Symbol: scribeSeries[1], Side: protocol.Buy, Ratio: 1}, {Symbol: scribeSeries[2], Side: protocol.Sell, Ratio: 1}}
	for steps := bookFlow(flowSteps); s.sent < commands || s.grown < snapshotBytes*9/10; {
		for piece := range slices.Chunk(steps, 20_000) {
			s.writeSteps(piece)
			auctions++
			s.write(&protocol.Complex{Firm: "BRK", ID: "a", Origin: protocol.Customer, Legs: legs, Qty: 10, Price: cents(1_10), COA: true})
			s.write(&protocol.Respond{Firm: "MM1", ID: "r", Auction: auctions, Side: protocol.Sell, Qty: 10, Price: cents(1_08)})
			s.flush()
			s.entry.At += 1e9
			if s.sent >= commands && s.grown >= snapshotBytes*9/10 {
				break
			}
		}
	}
	s.write(&protocol.Tick{})
	s.flush()
	s.Stop()
	took := fastest(b, s.verify(b), s.ask(b, func(past *incident.Past) error {
		a, err := past.Auction(b.Context(), auctions)
		if err == nil && len(a.Fills) != 1 {
			b.Fatalf("the auction has %d fills", len(a.Fills))
		}
		return err
	}))
	b.ReportMetric(took[0].Seconds(), "verify-s")
	b.ReportMetric(took[1].Seconds(), "auction-s")
	b.ReportMetric(float64(took[1])/float64(took[0]), "of-verify")
}
