package client_test

import (
	"io"
	"testing"

	"strikebook/client"
	"strikebook/internal/wire"
	"strikebook/protocol"
)

// BenchmarkStream measures the client alone: its node answers each quote with
// one event, and does no work.
func BenchmarkStream(b *testing.B) {
	const symbol = "XYZ270115C00045000"
	bbo := protocol.Event{Kind: protocol.EventBBO, Seq: 1, At: protocol.DefaultStart, Symbol: symbol, Bid: 200, BidQty: 10, Ask: 220, AskQty: 10}
	reply := (&protocol.Reply{Seq: 1, Epoch: 1, Events: []protocol.Event{bbo}}).AppendPack(nil)
	f := newFakeCluster(b)
	f.door = func(_ int, conn io.ReadWriter, _ wire.Hint) {
		var out wire.Builder
		for in := wire.NewReader(conn, wire.MaxRequestBytes); ; {
			frame, err := in.Next()
			if err != nil {
				return
			}
			out.Begin(wire.Replies)
			for range frame.Count {
				out.AddPacked(reply, 1)
			}
			out.End()
			_, _ = out.WriteTo(conn)
		}
	}
	stream := f.client(b, client.Config{}).NewStream(client.StreamConfig{})
	defer stream.Close()
	size, answered := protocol.Some[int64](10), 0
	quote := &protocol.Quote{Firm: "MM1", Symbol: symbol, Bid: protocol.Some(bbo.Bid), BidQty: size, Ask: protocol.Some(bbo.Ask), AskQty: size}
	done := func(r protocol.Reply) { answered += len(r.Events) }
	b.ReportAllocs()
	for b.Loop() {
		if err := stream.Send(b.Context(), protocol.Command{Body: quote}, done); err != nil {
			b.Fatal(err)
		}
	}
	if err := stream.Flush(b.Context()); err != nil || answered != b.N {
		b.Fatalf("%d of %d answered: %v", answered, b.N, err)
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "commands/s")
}
