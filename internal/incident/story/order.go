package story

import (
	"fmt"
	"slices"

	"strikebook/matching"
	"strikebook/protocol"
)

// Limits on what an order's story keeps.
const (
	maxAllocations = 200
	maxOtherUses   = 10
)

// Order is the story of one order or response, from its arrival to its end.
type Order struct {
	matching.Party
	// Seq is the command that brought it, or zero if that was before the history held.
	Seq uint64        `json:"seq"`
	At  protocol.Time `json:"at,omitzero"`
	// Terms are as it arrived. A refused order has none.
	Terms *protocol.OrderView `json:"terms,omitempty"`
	// Live is the order at the end of the history, if it is still live there.
	Live   *protocol.OrderView `json:"live,omitempty"`
	Filled int64               `json:"filled"`
	// Fate is filled, cancelled, expired, refused or live.
	Fate string `json:"fate"`
	timeline
	Fills []Fill `json:"fills"`
	// Allocations are those that it took part in, each as the engine's notes.
	Allocations [][]matching.Note `json:"allocations"`

	// OtherUses are the latest other arrivals of this id that were met. History
	// before SearchedFrom was not searched for more.
	OtherUses    []uint64 `json:"other_uses,omitempty"`
	SearchedFrom uint64   `json:"searched_from,omitempty"`
	Check        Check    `json:"check"`

	unfilledAllocations int
}

// Biographer follows the orders that have one firm and id, one after another,
// and keeps the story of the last that arrived by a given seq.
type Biographer struct {
	party  matching.Party
	latest uint64
	order  *Order // nil until the id is met
	others []uint64
	done   bool
}

// NewBiographer begins to follow an id on an exchange, where it may be live already.
func NewBiographer(party matching.Party, latest uint64, x *matching.Exchange) *Biographer {
	b := &Biographer{party: party, latest: latest}
	if view, ok := x.Order(party.Firm, party.ID); ok {
		b.begin(0, 0)
		b.order.Terms, b.order.Live, b.order.Filled = &view, &view, view.Filled
	}
	return b
}

// Enters reports whether a command would bring a new order or response.
func Enters(body protocol.Body) bool {
	switch c := body.(type) {
	case *protocol.Order, *protocol.Complex, *protocol.Respond:
		return true
	case *protocol.FloorTrade:
		return c.IsNew()
	}
	return false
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
	b.order = &Order{Party: b.party, Seq: seq, At: at, Fate: "live", Fills: []Fill{}, Allocations: [][]matching.Note{}}
}

// arrive begins the next order's story, unless that is later than the one asked for.
func (b *Biographer) arrive(s *Step) {
	if b.done = s.Reply.Seq > b.latest; !b.done {
		b.begin(s.Reply.Seq, s.At)
		return
	}
	if b.others = append(b.others, s.Reply.Seq); b.order != nil {
		b.order.settle(nil)
	}
}

// Take adds a command to the story, and reports whether later ones may belong to it.
func (b *Biographer) Take(s *Step) bool {
	firm, id := s.Command.Owner()
	view, isLive := s.Exchange.Order(b.party.Firm, b.party.ID)
	refusedEntry := !isLive && matching.Party{Firm: firm, ID: id} == b.party && Enters(s.Command.Body) && s.Reply.Rejection() != nil
	if refusedEntry && !b.Live() { // notes on why may come before the event
		b.arrive(s)
		refusedEntry = false
	}
	for n, e := range s.inOrder() {
		if e != nil && owner(e) == b.party && (e.Kind == protocol.EventAccepted || e.Kind == protocol.EventRejected && refusedEntry) {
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

func (o *Order) settle(live *protocol.OrderView) {
	if o.Live = nil; live != nil {
		kept := *live
		o.Live = &kept
	} else if o.Terms == nil {
		o.Fate = "refused"
	} else if o.Fate == "live" {
		o.Fate = "filled"
	}
}

func (o *Order) takeEvent(s *Step, e *protocol.Event) {
	if o.Terms != nil && (e.Kind == protocol.EventTrade || e.Kind == protocol.EventComplexFill) {
		if f, ok := s.fillOf(e, o.Party, len(o.Terms.Legs) > 0); ok {
			o.takeFill(f)
		}
		return
	}
	if owner(e) != o.Party || e.Kind == protocol.EventAuctionStarted {
		return
	}
	view := viewOf(e)
	if _, responds := s.Command.Body.(*protocol.Respond); responds {
		view.Place = protocol.PlaceResponse
	}
	switch e.Kind {
	case protocol.EventAccepted:
		o.Terms = &view
	case protocol.EventLinkageFilled:
		o.Filled += e.Qty
	case protocol.EventCancelled:
		o.Fate = "cancelled"
	case protocol.EventResponseExpired:
		o.Fate = "expired"
	}
	o.add(eventMoment(s, e, MomentOrder, terms(view)))
}

func (o *Order) takeFill(f Fill) {
	if o.Filled += f.Qty; len(o.Fills) < maxMoments {
		o.Fills = append(o.Fills, f)
	}
	if o.Terms.Side == protocol.Sell && len(o.Terms.Legs) > 0 {
		f.Price = -f.Price // a response is told in the terms that it was sent in
	}
	text := fmt.Sprintf("Trades %d at %s with %s", f.Qty, f.Price, f.counterparty())
	if f.Rule != 0 {
		text += ", by the rule " + f.Rule.String()
	}
	if f.Auction != 0 {
		text += fmt.Sprintf(", in auction %d", f.Auction)
	}
	o.add(Moment{Seq: f.Seq, At: f.At, Kind: MomentFill, Party: o.Party, Text: text + "."})
}

func (o *Order) takeNote(s *Step, n *matching.Note) {
	own, touched := n.Order == o.Party, slices.Contains(n.Others, o.Party)
	m := noteMoment(n, MomentOrder)
	m.Party = o.Party
	switch {
	case n.Scene != nil:
		a := n.Scene.Auction
		if slices.ContainsFunc(slices.Concat(a.Orders, a.Responses, a.Held), func(v protocol.OrderView) bool { return partyOf(v) == o.Party }) {
			m.Kind, m.Text = MomentAuction, fmt.Sprintf("Auction %d %ss. %s", n.Auction, n.Kind, m.Text)
			o.add(m)
		}
	case !own && !touched, n.Kind == matching.NoteStep:
	case n.Kind == matching.NoteTier:
		o.takeTier(s, n, m)
	case own && n.Kind == matching.NoteUnfilled && o.saidWhyNot(n.Seq):
	case own:
		o.add(m)
	default:
		m.Text = name(n.Order) + " comes to it. " + m.Text
		if n.Kind == matching.NotePassedOver {
			m.Kind = MomentNoFill
		}
		o.add(m)
	}
}

func (o *Order) saidWhyNot(seq uint64) bool {
	last := len(o.Moments) - 1
	return last >= 0 && o.Moments[last].Seq == seq && o.Moments[last].Kind == MomentNoFill
}

// takeTier keeps all the tiers at the note's price, since those ahead of the
// order's own are why it got what it did.
func (o *Order) takeTier(s *Step, n *matching.Note, m Moment) {
	const maxUnfilled = 5
	sameAllocation := func(other matching.Note) bool {
		return other.Tier != nil && other.Seq == n.Seq && other.I == n.I && other.Order == n.Order && other.Symbol == n.Symbol && other.Price == n.Price
	}
	entry, p := entryOf(n.Tier, o.Party)
	gotNothing := entry != nil && entry.Got == 0
	if gotNothing && !n.Tier.Inner {
		m.Kind, m.Text = MomentNoFill, name(n.Order)+" trades. "+whyNothing(n, p)
		o.add(m)
		o.unfilledAllocations++
	}
	last := len(o.Allocations) - 1
	if last >= 0 && sameAllocation(o.Allocations[last][0]) || last+1 == maxAllocations || gotNothing && o.unfilledAllocations > maxUnfilled {
		return
	}
	o.Allocations = append(o.Allocations, slices.DeleteFunc(slices.Clone(s.Notes), func(other matching.Note) bool { return !sameAllocation(other) }))
}
