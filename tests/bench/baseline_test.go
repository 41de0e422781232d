package bench

import (
	"container/list"
	"slices"
)

// A baseline is a textbook price-time book: a list for each price, a sorted
// slice of prices for each side, and a map of orders. It has no events, checks,
// firms or text ids.
type baseline struct {
	sides          [2]baselineSide // indexed by step.sells
	resting        map[int]*list.Element
	trades, volume int64
}

type baselineSide struct {
	queues map[int]*list.List
	ranks  []int // ascending; a rank is a bid, or minus an offer
}

type baselineOrder struct {
	id, rank, qty int
	sells         uint8
}

func newBaseline() *baseline {
	b := &baseline{resting: map[int]*list.Element{}}
	for i := range b.sides {
		b.sides[i].queues = map[int]*list.List{}
	}
	return b
}

func (b *baseline) run(steps []step) {
	for i := range steps {
		b.apply(&steps[i])
	}
}

func (b *baseline) apply(s *step) {
	if s.cancel != 0 {
		b.drop(b.resting[s.cancel])
	}
	if s.id == 0 {
		return
	}
	o := baselineOrder{id: s.id, rank: s.cents * (1 - 2*int(s.sells)), qty: s.qty, sells: s.sells}
	if b.match(&o); o.qty > 0 && !s.ioc {
		b.add(o)
	}
}

func (b *baseline) match(o *baselineOrder) {
	other := &b.sides[1-o.sells]
	for o.qty > 0 && len(other.ranks) > 0 && o.rank+other.best() >= 0 {
		first := other.queues[other.best()].Front()
		maker := first.Value.(*baselineOrder)
		qty := min(o.qty, maker.qty)
		b.trades++
		b.volume += int64(qty)
		o.qty -= qty
		if maker.qty -= qty; maker.qty == 0 {
			b.drop(first)
		}
	}
}

func (s *baselineSide) best() int { return s.ranks[len(s.ranks)-1] }

func (b *baseline) add(o baselineOrder) {
	s := &b.sides[o.sells]
	queue := s.queues[o.rank]
	if queue == nil {
		queue = list.New()
		at, _ := slices.BinarySearch(s.ranks, o.rank)
		s.queues[o.rank], s.ranks = queue, slices.Insert(s.ranks, at, o.rank)
	}
	b.resting[o.id] = queue.PushBack(&o)
}

func (b *baseline) drop(e *list.Element) {
	o := e.Value.(*baselineOrder)
	s := &b.sides[o.sells]
	delete(b.resting, o.id)
	queue := s.queues[o.rank]
	if queue.Remove(e); queue.Len() == 0 {
		at, _ := slices.BinarySearch(s.ranks, o.rank)
		s.ranks = slices.Delete(s.ranks, at, at+1)
		delete(s.queues, o.rank)
	}
}
