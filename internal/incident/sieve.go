package incident

import (
	"slices"

	"strikebook/protocol"
	"strikebook/state"
)

// sieve passes the events that a filter keeps, in order. An auction's own
// events name no firm, and a firm may come to take part at any time until the
// end, so under a filter by firm they wait, with all that follows them.
type sieve struct {
	filter  Filter
	out     EventSink
	running map[int64]*participation
	waiting []waitingEvent
}

// participation is whether one of the filter's firms is in an auction.
type participation struct{ tookPart, over bool }

type waitingEvent struct {
	protocol.Event
	on *participation // nil for an event that is kept in any case
}

func newSieve(filter Filter, out EventSink) *sieve {
	return &sieve{filter: filter, out: out, running: map[int64]*participation{}}
}

func (s *sieve) take(a *state.Applied) error {
	if s.filter.passesAll() {
		return s.out.Write(a.Reply.Events...)
	}
	var ended []int64
	for i := range a.Reply.Events {
		e := &a.Reply.Events[i]
		auction := s.follow(a, e)
		if s.filter.eventAtAnyFirm(e) {
			if s.filter.eventFirm(e) {
				s.waiting = append(s.waiting, waitingEvent{Event: *e})
			} else if marksAuction(e) {
				s.waiting = append(s.waiting, waitingEvent{Event: *e, on: auction})
			}
		}
		if e.Kind == protocol.EventAuctionEnded {
			auction.over, ended = true, append(ended, e.Auction)
		}
	}
	for _, number := range ended { // only now, since its fills may follow its end
		delete(s.running, number)
	}
	return s.release(false)
}

func marksAuction(e *protocol.Event) bool {
	return e.Kind == protocol.EventAuctionStarted || e.Kind == protocol.EventAuctionExtended || e.Kind == protocol.EventAuctionEnded
}

// follow notes who takes part in the event's auction, and returns that, or nil if it has none.
func (s *sieve) follow(a *state.Applied, e *protocol.Event) *participation {
	number := auctionOf(a, e)
	if s.running[number] == nil {
		if e.Auction == 0 {
			return nil
		}
		s.running[number] = new(participation)
	}
	p := s.running[number]
	starter, _ := a.Command.Owner()
	p.tookPart = p.tookPart || s.filter.eventFirm(e) || e.Kind == protocol.EventAuctionStarted && slices.Contains(s.filter.Firms, starter)
	return p
}

// auctionOf returns the auction that an event belongs to, or that a refused response was meant for.
func auctionOf(a *state.Applied, e *protocol.Event) int64 {
	if respond, ok := a.Command.Body.(*protocol.Respond); ok && e.Kind == protocol.EventRejected {
		return respond.Auction
	}
	return e.Auction
}

// release writes the events whose fate is known. At the last, all of them are.
func (s *sieve) release(last bool) error {
	for ; len(s.waiting) > 0; s.waiting = s.waiting[1:] {
		if w := &s.waiting[0]; w.on == nil || w.on.tookPart {
			if err := s.out.Write(w.Event); err != nil {
				return err
			}
		} else if !w.on.over && !last {
			break
		}
	}
	return nil
}
