package raftfsm

import (
	"sort"

	"strikebook/protocol"
)

// ringPage is how many events the ring takes memory for at a time, so that it
// grows with use and never moves what it has.
const ringPage = 1024

// eventRing holds the latest events. Adding one is a copy and makes no garbage,
// and the ring knows nothing of its readers, so none of them can slow it.
type eventRing struct {
	limit int
	pages []*[ringPage]protocol.Event
	held  int
	next  int    // the slot to write
	lost  uint64 // the last seq that may have an event no longer here
}

// reset empties the ring of a machine that is now at seq.
func (r *eventRing) reset(seq uint64) { r.held, r.next, r.lost = 0, 0, seq }

func (r *eventRing) slot(i int) *protocol.Event { return &r.pages[i/ringPage][i%ringPage] }

func (r *eventRing) add(events []protocol.Event) {
	for i := range events {
		if r.next == len(r.pages)*ringPage {
			r.pages = append(r.pages, new([ringPage]protocol.Event))
		}
		slot := r.slot(r.next)
		if r.held < r.limit {
			r.held++
		} else {
			r.lost = slot.Seq
		}
		*slot = events[i]
		if r.next++; r.next == r.limit {
			r.next = 0
		}
	}
}

// at returns the event that is i after the oldest.
func (r *eventRing) at(i int) *protocol.Event {
	return r.slot((r.next - r.held + r.limit + i) % r.limit)
}

// read appends the events of whole commands from seq on, until it has about
// feedBatch of them. It reports whether it got to the end.
func (r *eventRing) read(dst []protocol.Event, seq uint64) (events []protocol.Event, all bool) {
	for i := sort.Search(r.held, func(i int) bool { return r.at(i).Seq >= seq }); i < r.held; i++ {
		if len(dst) >= feedBatch && r.at(i).Seq != dst[len(dst)-1].Seq {
			return dst, false
		}
		dst = append(dst, *r.at(i))
	}
	return dst, true
}
