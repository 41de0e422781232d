package doors

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"strikebook/internal/testaid"
	"strikebook/internal/wire"
)

// These send ready-made quotes to three real nodes and do not decode the
// replies, so they compare the doors and not their clients.

const benchBatch = 256

func reportRate(b *testing.B, start time.Time) {
	b.ReportMetric(float64(b.N*benchBatch)/time.Since(start).Seconds(), "commands/s")
}

func BenchmarkBinaryDoor(b *testing.B) {
	_, c := processes(b)
	s, frame, start := c.connect(), frameOf(quotes(benchBatch)...), time.Now()
	b.ResetTimer()
	go func() {
		for range b.N {
			s.send(frame)
		}
	}()
	for left := b.N * benchBatch; left > 0; {
		if frame := testaid.Must(s.frames.Next()); frame.Kind == wire.Replies {
			left -= frame.Count
		}
	}
	reportRate(b, start)
}

func BenchmarkHTTPArrays(b *testing.B) {
	_, c := processes(b)
	f, start := &flood{caller: c, body: array(quotes(benchBatch)...)}, time.Now()
	b.ResetTimer()
	var sent atomic.Int64
	var senders sync.WaitGroup
	for range 16 {
		senders.Go(func() {
			for sent.Add(1) <= int64(b.N) {
				f.once(b.Context())
			}
		})
	}
	senders.Wait()
	if reportRate(b, start); f.applied.Load() != int64(b.N) {
		b.Errorf("only %d of %d arrays were applied", f.applied.Load(), b.N)
	}
}
