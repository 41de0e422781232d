package raftfsm

import (
	"sort"

	"strikebook/protocol"
)

// eventRing holds the latest events. Adding one is a copy and makes no garbage,
// and the ring knows nothing of its readers, so none of them can slow it.
type eventRing struct {
	limit  int
	events []protocol.Event
	oldest int    // where the oldest is, once the ring is full
	lost   uint64 // the last seq that may have an event no longer here
}

// reset empties the ring of a machine that is now at seq.
func (r *eventRing) reset(seq uint64) { r.events, r.oldest, r.lost = r.events[:0], 0, seq }

func (r *eventRing) add(events []protocol.Event) {
	for i := range events {
		if len(r.events) < r.limit {
			r.events = append(r.events, events[i])
			continue
		}
		slot := &r.events[r.oldest]
		r.lost, *slot = slot.Seq, events[i]
		if r.oldest++; r.oldest == r.limit {
			r.oldest = 0
		}
	}
}

func (r *eventRing) at(i int) *protocol.Event { return &r.events[(r.oldest+i)%len(r.events)] }

// read appends the events of whole commands from seq on, until it has about
// feedBatch of them. It reports whether it got to the end.
func (r *eventRing) read(dst []protocol.Event, seq uint64) (events []protocol.Event, all bool) {
	for i := sort.Search(len(r.events), func(i int) bool { return r.at(i).Seq >= seq }); i < len(r.events); i++ {
		if len(dst) >= feedBatch && r.at(i).Seq != dst[len(dst)-1].Seq {
			return dst, false
		}
		dst = append(dst, *r.at(i))
	}
	return dst, true
}
