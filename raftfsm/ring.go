package raftfsm

import (
	"sort"

	"strikebook/protocol"
)

// ringPageEvents is how many events the ring forgets at a time.
const ringPageEvents = 256

// eventRing holds the latest events as msgpack, which is a fifth of their size
// in memory and gives the collector nothing to scan. Adding makes no garbage,
// and the ring knows nothing of its readers, so none of them can slow it.
type eventRing struct {
	limit int
	pages []*ringPage // oldest first
	held  int
	lost  uint64 // the last seq that may have an event no longer here
}

// A ringPage has all the events of one or more commands.
type ringPage struct {
	packed []byte
	starts []ringStart
	events int
}

type ringStart struct {
	seq    uint64
	offset int
}

func (p *ringPage) last() uint64 { return p.starts[len(p.starts)-1].seq }

// reset empties the ring of a machine that is now at seq.
func (r *eventRing) reset(seq uint64) { *r = eventRing{limit: r.limit, lost: seq} }

// add takes the events of one command, with their msgpack if that is at hand.
func (r *eventRing) add(events []protocol.Event, packed []byte) {
	switch {
	case len(events) == 0:
		return
	case len(events) > r.limit:
		r.reset(events[0].Seq)
		return
	case len(r.pages) == 0 || r.pages[len(r.pages)-1].events >= min(ringPageEvents, r.limit):
		r.turnPage()
	}
	p := r.pages[len(r.pages)-1]
	p.starts = append(p.starts, ringStart{events[0].Seq, len(p.packed)})
	if p.packed = append(p.packed, packed...); len(packed) == 0 {
		p.packed = protocol.AppendEvents(p.packed, events)
	}
	p.events += len(events)
	r.held += len(events)
}

func (r *eventRing) turnPage() {
	const typicalBytes, keptBytes = 64 * ringPageEvents, 256 * ringPageEvents
	var p *ringPage
	for len(r.pages) > 0 && r.held-r.pages[0].events >= r.limit {
		p, r.pages[0] = r.pages[0], nil
		r.pages, r.held, r.lost = r.pages[1:], r.held-p.events, p.last()
	}
	if p == nil || cap(p.packed) > keptBytes {
		p = &ringPage{packed: make([]byte, 0, typicalBytes)}
	}
	*p = ringPage{packed: p.packed[:0], starts: p.starts[:0]}
	r.pages = append(r.pages, p)
}

// read appends the events of whole commands from seq on, until it has about
// feedBatch of them. It returns the seq that it got to, which is newest at the end.
func (r *eventRing) read(dst []byte, seq, newest uint64) (packed []byte, through uint64) {
	events := 0
	for _, p := range r.pages[sort.Search(len(r.pages), func(i int) bool { return r.pages[i].last() >= seq }):] {
		if events >= feedBatch {
			return dst, p.starts[0].seq - 1
		}
		first := sort.Search(len(p.starts), func(i int) bool { return p.starts[i].seq >= seq })
		dst, events = append(dst, p.packed[p.starts[first].offset:]...), events+p.events
	}
	return dst, newest
}

// unpackEvents appends the events that read gave.
func unpackEvents(dst []protocol.Event, packed []byte) ([]protocol.Event, error) {
	d := spareDecoders.Get().(*protocol.Decoder)
	defer spareDecoders.Put(d)
	return d.Events(dst, packed)
}
