package story

import (
	"encoding/json"
	"fmt"
	"slices"

	"strikebook/internal/explain"
	"strikebook/protocol"
)

// maxAllocations bounds the allocations that an order's story keeps.
const maxAllocations = 200

// Order is the story of one order, response or quote entry, from its arrival to its end.
type Order struct {
	explain.Party
	// Seq is the command that brought it, or zero if that was before the history held.
	Seq uint64        `json:"seq"`
	At  protocol.Time `json:"at,omitzero"`
	// Command is what was sent, and by whom.
	Command json.RawMessage `json:"command,omitempty"`
	// Terms are as it arrived. A refused order has none.
	Terms *protocol.OrderView `json:"terms,omitempty"`
	// Live is the order at the end of the history, if it is still live there.
	Live   *protocol.OrderView `json:"live,omitempty"`
	Filled int64               `json:"filled"`
	Fate   Fate                `json:"fate"`
	timeline
	Fills []Fill `json:"fills"`
	// Allocations are those that it took part in, each as the engine's notes.
	Allocations [][]explain.Note `json:"allocations"`

	// OtherUses are the latest other arrivals of this id that were met. History
	// before SearchedFrom was not searched for more.
	OtherUses    []uint64 `json:"other_uses,omitempty"`
	SearchedFrom uint64   `json:"searched_from,omitempty"`
	Check        Check    `json:"check"`

	isQuote             bool
	unfilledAllocations int
}

// Fate is what became of an order, or of what remained of it.
type Fate string

// The values of Fate.
const (
	Live      Fate = "live"
	Filled    Fate = "filled"
	Cancelled Fate = "cancelled"
	Expired   Fate = "expired" // a response, with its auction
	Refused   Fate = "refused"
	Replaced  Fate = "replaced"  // a quote entry, by the next quote
	Withdrawn Fate = "withdrawn" // a quote entry that the next quote left out
)

func (o *Order) settle(live *protocol.OrderView) {
	if o.Live = nil; live != nil {
		kept := *live
		o.Live = &kept
	} else if o.Terms == nil {
		o.Fate = Refused
	} else if o.Fate == Live {
		o.Fate = Filled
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
		o.Fate = Cancelled
	case protocol.EventResponseExpired:
		o.Fate = Expired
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

func (o *Order) takeNote(s *Step, n *explain.Note) {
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
	case !own && !touched, n.Kind == explain.NoteStep:
	case n.Kind == explain.NoteTier:
		o.takeTier(s, n, m)
	case own && n.Kind == explain.NoteUnfilled && o.saidWhyNot(n.Seq):
	case own:
		o.add(m)
	default:
		m.Text = name(n.Order) + " comes to it. " + m.Text
		if n.Kind == explain.NotePassedOver {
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
func (o *Order) takeTier(s *Step, n *explain.Note, m Moment) {
	const maxUnfilled = 5
	sameAllocation := func(other explain.Note) bool {
		return other.Tier != nil && other.Seq == n.Seq && other.I == n.I && other.Order == n.Order && other.Symbol == n.Symbol && other.Price == n.Price
	}
	tiers := slices.DeleteFunc(slices.Clone(s.Notes), func(other explain.Note) bool { return !sameAllocation(other) })
	entry, _ := entryOf(n.Tier, o.Party)
	gotNothing := entry != nil && entry.Got == 0
	if gotNothing && !n.Tier.Inner {
		own := slices.IndexFunc(tiers, func(other explain.Note) bool { return other.Tier == n.Tier })
		m.Kind, m.Text = MomentNoFill, name(n.Order)+" trades. "+whyNothing(tiers[own:], o.Party)
		o.add(m)
		o.unfilledAllocations++
	}
	last := len(o.Allocations) - 1
	if last >= 0 && sameAllocation(o.Allocations[last][0]) || last+1 == maxAllocations || gotNothing && o.unfilledAllocations > maxUnfilled {
		return
	}
	o.Allocations = append(o.Allocations, tiers)
}
