package matching

import (
	"bytes"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"testing"

	"strikebook/internal/explain"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

// A change that is made without page.Edit shows here as a snapshot that moved.
// Every order gets a page to itself, so that no other's Edit covers for it.
func TestAnImageHoldsStillWhateverCommandFollows(t *testing.T) {
	for seed := range uint64(6) {
		p, compact := newPlayer(seed), newPlayer(seed) // the twin's few pages are quick to write
		pages := map[any]bool{}
		var spaced []*order
		for len(spaced) < 300 {
			if o := p.memory.newOrder(); !pages[o.page] {
				pages[o.page], spaced = true, append(spaced, o)
			}
		}
		p.memory.ended = spaced
		p.memory.collect()

		for range 1200 {
			image, before := p.Capture(), written(t, compact.Capture())
			compact.next()
			if line, _ := p.next(); !bytes.Equal(before, written(t, image)) {
				t.Fatalf("seed %d: an image was changed by %s", seed, line.AppendJSON(nil))
			}
		}
	}
}

func TestImagesAreWrittenWhileMatchingGoesOn(t *testing.T) {
	p := newPlayer(1)
	var writers sync.WaitGroup
	for range 100 {
		want, image := written(t, p.Capture()), p.Capture()
		writers.Go(func() {
			if !bytes.Equal(written(t, image), want) {
				t.Errorf("the image of seq %d has changed", image.venue.seq)
			}
		})
		for range 30 {
			p.next()
		}
	}
	writers.Wait()
}

func TestTheOrderOfListingsAndListsLeavesNoTraceInTheBytes(t *testing.T) {
	a, b := newSession(t, `,"cob_origins":["customer","market_maker"]`), newSession(t, `,"cob_origins":["market_maker","customer","customer"]`)
	a.do(`"type":"list","symbols":["XYZ270115P00045000"]`)
	a.do(`"type":"list","symbols":["XYZ270115C00040000"]`)
	b.do(`"type":"list","symbols":["XYZ270115C00040000"]`)
	b.do(`"type":"list","symbols":["XYZ270115P00045000"]`)
	if !bytes.Equal(written(t, a.Capture()), written(t, b.Capture())) {
		t.Error("equal states give different bytes")
	}
}

func TestAnImageOfAnotherFormatIsRefusedByName(t *testing.T) {
	data := written(t, New().Capture())
	data[0]++
	if _, err := Load(data); err == nil || !strings.Contains(err.Error(), "its format is 2") {
		t.Errorf("the error is %v", err)
	}
}

// busyPlayer stops while auctions run.
func busyPlayer(seed uint64) player {
	p := newPlayer(seed)
	for p.seq < 200 || len(p.timers) < 2 {
		p.next()
	}
	return p
}

// goOn loads bytes, and if they load, trades on from there.
func goOn(t *testing.T, data []byte, p player) (loaded bool) {
	x, err := Load(data)
	if err != nil {
		return false
	}
	if _, err := Load(written(t, x.Capture())); err != nil {
		t.Fatalf("what loaded does not load again: %v", err)
	}
	p.Exchange = x
	x.Observe(func(explain.Note) {})
	for range 20 {
		p.next()
	}
	x.Apply(x.seq+1, protocol.MaxTime, &protocol.Close{Date: protocol.MaxTime.Date()})
	return true
}

func TestDamagedBytesAreRefusedOrMakeAnExchangeThatWorks(t *testing.T) {
	r, loaded, tried := rand.New(rand.NewPCG(1, 2)), 0, 0
	for seed := range uint64(8) {
		p := busyPlayer(seed)
		good := written(t, p.Capture())
		for range 400 {
			bad := bytes.Clone(good)
			if _, err := Load(bad[:r.IntN(len(bad))]); err == nil {
				t.Fatal("an image that is cut short loads")
			}
			// Auctions are at the end, and have the most to go wrong.
			bad[len(bad)-1-r.IntN(1+r.IntN(len(bad)))] ^= 1 << r.IntN(1+r.IntN(8))
			if tried++; goOn(t, bad, p) {
				loaded++
			}
		}
	}
	if loaded == 0 || loaded == tried {
		t.Errorf("%d of %d damaged images loaded, so one outcome went untested", loaded, tried)
	}
}

func FuzzLoad(f *testing.F) {
	for seed := range uint64(3) {
		f.Add(written(f, busyPlayer(seed).Capture()))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		testaid.AllocatesLittle(t, len(data), func() { _, _ = Load(data) })
		goOn(t, data, newPlayer(0))
	})
}

// The directory forgets firms without orders as it grows, and a firm that is being loaded has none yet.
func TestEveryOneOfManyFirmsKeepsItsOrderThroughALoad(t *testing.T) {
	const firms = 3000
	x := New()
	x.Apply(1, protocol.DefaultStart, &protocol.Class{Class: "XYZ"})
	for i := -5; i < firms; i++ { // the first firm has a few, so that no sweep falls between two batches
		x.Apply(uint64(7+i), protocol.DefaultStart, &protocol.Order{
			Firm: strconv.Itoa(max(i, 0)), ID: strconv.Itoa(i), Origin: protocol.Customer, Side: protocol.Buy, Qty: 100, Symbol: "XYZ", Price: protocol.Some[price](1_00),
		})
	}
	var saved bytes.Buffer
	testaid.Must(x.Capture().WriteTo(&saved))
	loaded := testaid.Must(Load(saved.Bytes()))
	for i := range firms {
		if _, ok := loaded.Order(strconv.Itoa(i), strconv.Itoa(i)); !ok {
			t.Fatalf("firm %d has lost its order", i)
		}
	}
}
