package state

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestARingIsAQueueThatGivesItsMemoryBack(t *testing.T) {
	var (
		r    ring[int]
		want []int
	)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 5000 {
		if growing := i/500%2 == 0; len(want) == 0 || growing == (random.IntN(4) > 0) {
			r.push(i)
			want = append(want, i)
		} else if got := r.pop(); got == want[0] {
			want = want[1:]
		} else {
			t.Fatalf("step %d pops %d, want %d", i, got, want[0])
		}
		if got := r.appendTo(nil); !slices.Equal(got, want) || len(r.items) > 4*len(want)+4 {
			t.Fatalf("step %d has %v in room for %d, want %v", i, got, len(r.items), want)
		}
	}
}

func TestAPagedLogReusesPagesButNeverThoseThatItHasShared(t *testing.T) {
	const nearWrap = 1<<32 - 4*pageBytes // of an extent's offset
	log, piece := pagedLog{start: nearWrap, end: nearWrap}, make([]byte, pageBytes/3)
	var held ring[extent]
	turn := func() {
		piece[0]++
		piece[len(piece)-1]++
		if held.push(log.append(piece)); held.len > 10 {
			log.drop(held.pop())
		}
	}
	read := func(l pagedLog, extents []extent) (all []byte) {
		for _, e := range extents {
			all = l.appendTo(all, e)
		}
		return all
	}
	for range 16 {
		turn()
	}
	shared, extents := log.share(), held.appendTo(nil)
	before := read(shared, extents)
	for range 50 {
		turn()
	}
	if !bytes.Equal(read(shared, extents), before) || before[0] != 7 {
		t.Error("the shared bytes are wrong")
	}
	last := log.pages[0]
	for range 6 {
		turn()
	}
	if !slices.Contains(log.pages[1:], last) || !bytes.Equal(log.appendTo(nil, held.at(held.len-1)), piece) {
		t.Error("a dropped page was not used again, or the last piece is wrong")
	}
}
