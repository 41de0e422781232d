package bench

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"strikebook/matching"
	"strikebook/protocol"
)

// crowdedMarket rests n orders of 50 firms, with ids of 16 characters, at
// random over 100 prices in each of n/1000 series. It returns the heap that each takes.
func crowdedMarket(t testing.TB, n int) (m *market, bytesEach float64) {
	before := liveHeap()
	m = newMarket(t, n/1000, protocol.Settings{})
	r, firms := rand.New(rand.NewPCG(3, 4)), numbered(50)
	for i := range n {
		side, price := protocol.Buy, 1_00-r.IntN(50)
		if r.IntN(2) == 0 {
			side, price = protocol.Sell, 1_01+r.IntN(50)
		}
		origin := protocol.Customer + protocol.Origin(r.IntN(3))
		m.limit(firms[r.IntN(len(firms))], fmt.Sprintf("order-%010d", i), origin, side, 10, r.IntN(len(m.series)), price)
	}
	return m, float64(liveHeap()-before) / float64(n)
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestARestingOrderTakesAtMost250Bytes(t *testing.T) {
	m, each := crowdedMarket(t, 100_000)
	if each > 250 {
		t.Errorf("%.0f bytes an order", each)
	}
	t.Logf("%.0f bytes an order", each)
	runtime.KeepAlive(m)
}

// BenchmarkMillionOrders gives the worst of each time, since a pause is judged by its worst.
func BenchmarkMillionOrders(b *testing.B) {
	m, each := crowdedMarket(b, 1_000_000)
	var capture, write, load time.Duration
	timed := func(worst *time.Duration, do func()) {
		runtime.GC() // the garbage of one round is no part of the next
		began := time.Now()
		do()
		*worst = max(*worst, time.Since(began))
	}
	var saved bytes.Buffer
	for b.Loop() {
		var (
			image *matching.Image
			err   error
		)
		saved.Reset()
		timed(&capture, func() { image = m.Capture() })
		if timed(&write, func() { _, err = image.WriteTo(&saved) }); err != nil {
			b.Fatal(err)
		}
		if timed(&load, func() { _, err = matching.Load(saved.Bytes()) }); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(each, "heap-B/order")
	b.ReportMetric(float64(saved.Len())/1e6, "image-MB")
	b.ReportMetric(capture.Seconds()*1e3, "capture-ms")
	b.ReportMetric(write.Seconds()*1e3, "write-ms")
	b.ReportMetric(load.Seconds()*1e3, "load-ms")
}
