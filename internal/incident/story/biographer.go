package story

import (
	"strikebook/internal/explain"
	"strikebook/matching"
	"strikebook/protocol"
)

const maxOtherUses = 10

// Biographer follows the orders that are one subject, one after another,
// and keeps the story of the last that arrived by a given seq.
type Biographer struct {
	subject Subject
	latest  uint64
	order   *Order // nil until the id is met
	others  []uint64
	done    bool
}

// NewBiographer begins to follow an id on an exchange, where it may be live already.
func NewBiographer(subject Subject, latest uint64, x *matching.Exchange) *Biographer {
	b := &Biographer{subject: subject, latest: latest}
	if view, ok := subject.liveOn(x); ok {
		b.begin(0, 0)
		b.order.Terms, b.order.Filled = &view, view.Filled
		b.order.settle(&view)
	}
	return b
}

// Live reports whether the order being followed is live.
func (b *Biographer) Live() bool { return b.order != nil && b.order.Live != nil }

// Story returns the story, or nil if the id was never met.
func (b *Biographer) Story() *Order {
	if b.order != nil {
		b.order.OtherUses = b.others
	}
	return b.order
}

func (b *Biographer) begin(seq uint64, at protocol.Time) {
	if b.order != nil && b.order.Seq != 0 {
		b.others = append(b.others[max(len(b.others)+1-maxOtherUses, 0):], b.order.Seq)
	}
	b.order = &Order{Party: b.subject.Party, isQuote: b.subject.IsQuote(), Seq: seq, At: at, Fate: Live, Fills: []Fill{}, Allocations: [][]explain.Note{}}
}

// arrive begins the next order's story, unless that is later than the one asked for.
func (b *Biographer) arrive(s *Step) {
	if b.done = s.Reply.Seq > b.latest; !b.done {
		b.begin(s.Reply.Seq, s.At)
		b.order.Command = s.Command.AppendJSON(nil)
		return
	}
	if b.others = append(b.others, s.Reply.Seq); b.order != nil { // its id is free, so it has ended
		b.order.settle(nil)
	}
}

// Take adds a command to the story, and reports whether later ones may belong to it.
func (b *Biographer) Take(s *Step) bool {
	if b.subject.Symbol != "" {
		return b.takeForQuote(s)
	}
	view, isLive := b.subject.liveOn(s.Exchange)
	refusedEntry := !isLive && b.subject.EntersBy(s.Command) && s.Reply.Rejection() != nil
	if refusedEntry && !b.Live() { // notes on why may come before the event
		b.arrive(s)
		refusedEntry = false
	}
	for n, e := range s.inOrder() {
		if e != nil && owner(e) == b.subject.Party && (e.Kind == protocol.EventAccepted || e.Kind == protocol.EventRejected && refusedEntry) {
			b.arrive(s)
		}
		switch {
		case b.done:
			return false
		case b.order == nil:
		case n != nil:
			b.order.takeNote(s, n)
		default:
			b.order.takeEvent(s, e)
		}
	}
	if b.order != nil && isLive {
		b.order.settle(&view)
	} else if b.order != nil {
		b.order.settle(nil)
	}
	return !b.done
}
