package story

import (
	"slices"

	"strikebook/internal/explain"
	"strikebook/protocol"
)

// Fill is one fill of an order.
type Fill struct {
	Seq   uint64        `json:"seq"`
	At    protocol.Time `json:"at"`
	Order explain.Party `json:"order"`
	Qty   int64         `json:"qty"`
	// Price is a net price in the order's own terms, if the order is complex.
	Price protocol.Price `json:"price"`
	// With is the other side, and Rule is why the resting one of the two got
	// the trade. A fill against the legs has neither: see its Prints.
	With    explain.Party    `json:"with,omitzero"`
	Rule    protocol.Rule    `json:"rule,omitzero"`
	Auction int64            `json:"auction,omitempty"`
	Prints  []protocol.Event `json:"prints"`
}

func (f *Fill) counterparty() string {
	if f.With == (explain.Party{}) {
		return "the legs"
	}
	return name(f.With)
}

// fillOf returns the fill that one of the step's events gives an order, if any.
// A complex order's trades are only the prints of its fills.
func (s *Step) fillOf(e *protocol.Event, order explain.Party, isComplex bool) (Fill, bool) {
	f := Fill{Seq: e.Seq, At: e.At, Order: order, Qty: e.Qty, Price: e.Price.Value, Auction: e.Auction}
	if !isComplex {
		with, ok := otherSide(e, order)
		f.With, f.Rule, f.Prints = with, e.Rule, []protocol.Event{*e}
		return f, ok
	}
	if e.Kind != protocol.EventComplexFill || owner(e) != order {
		return f, false
	}
	after := s.Reply.Events[e.I+1:]
	switch {
	case e.Against == protocol.AgainstLegs:
	case after[0].Kind == protocol.EventComplexFill: // the two sides' fills come together, the resting one's second
		f.With, after = owner(&after[0]), after[1:]
		f.Rule = s.ruleFor(f.With, e.I)
	default:
		f.With, f.Rule = owner(&s.Reply.Events[e.I-1]), s.ruleFor(order, e.I)
	}
	for i := range after {
		if _, ok := otherSide(&after[i], order); !ok {
			break
		}
		f.Prints = append(f.Prints, after[i])
	}
	return f, true
}

// otherSide returns whom an order traded with, if the event is a trade of its.
func otherSide(e *protocol.Event, order explain.Party) (explain.Party, bool) {
	buyer, seller := explain.Party{Firm: e.BuyFirm, ID: e.BuyID}, explain.Party{Firm: e.SellFirm, ID: e.SellID}
	if buyer == order {
		return seller, true
	}
	return buyer, seller == order
}

// ruleFor returns the rule of the last tier before event i that gave a resting order something.
func (s *Step) ruleFor(resting explain.Party, i int64) protocol.Rule {
	for _, n := range slices.Backward(s.Notes) {
		if n.I <= i && n.Tier != nil && !n.Tier.Inner {
			if entry, _ := entryOf(n.Tier, resting); entry != nil && entry.Got > 0 {
				return n.Tier.Rule
			}
		}
	}
	return 0
}

// entryOf finds an order in a tier.
func entryOf(t *explain.Tier, order explain.Party) (*explain.Entry, *explain.Participant) {
	for i := range t.Participants {
		p := &t.Participants[i]
		if at := slices.IndexFunc(p.Entries, func(e explain.Entry) bool { return e.Party == order }); at >= 0 {
			return &p.Entries[at], p
		}
	}
	return nil, nil
}
