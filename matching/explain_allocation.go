package matching

import (
	"fmt"

	"strikebook/internal/explain"
	"strikebook/matching/internal/share"
	"strikebook/protocol"
)

const nothingLeft = "earlier tiers left nothing"

// explainAllocation hands over the notes of the current allocation.
func (x *Exchange) explainAllocation(taker *order, symbol string, p price) {
	for _, n := range x.alloc.notes {
		n.Symbol, n.Price = symbol, protocol.Some(p)
		x.tell(taker, n)
	}
}

func (a *allocation) noteTier(clause string, t *explain.Tier) {
	n := explain.Note{Kind: explain.NoteTier, Rule: clause, Tier: t}
	for _, p := range t.Participants {
		t.Filled += p.Got
		for _, e := range p.Entries {
			n.Others = append(n.Others, e.Party)
		}
	}
	n.Text = fmt.Sprintf("Of %d left, %d go to %s.", t.Qty, t.Filled, t.Name)
	if t.Qty == 0 {
		n.Text = fmt.Sprintf("Nothing is left for %s.", t.Name)
	}
	a.notes = append(a.notes, n)
}

func entryOf(o *order, got int64) explain.Entry {
	return explain.Entry{Party: o.party(), Origin: o.origin, Size: o.leaves, Got: got}
}

// explainInTurn notes a tier whose orders were served one after another.
func (a *allocation) explainInTurn(t tier, rule protocol.Rule, orders []*order, qty int64, fills []fill, whyNone string) {
	if len(orders) == 0 {
		return
	}
	if qty == 0 {
		whyNone = nothingLeft
	}
	noted := &explain.Tier{Name: t.name, Rule: rule, Qty: qty}
	for _, o := range orders {
		p := explain.Participant{Name: o.party().String(), Size: o.leaves, Counted: o.leaves, Why: whyNone}
		if len(fills) > 0 && fills[0].order == o {
			p.Got, p.Why, fills = fills[0].qty, "", fills[1:]
		}
		p.Entries = []explain.Entry{entryOf(o, p.Got)}
		noted.Participants = append(noted.Participants, p)
	}
	a.noteTier(t.clause, noted)
}

// explainDivision notes a tier that was shared by weights, and after it how
// its broker-dealers split their part.
func (a *allocation) explainDivision(t tier, orders []*order, p policy) {
	d := &a.division
	outer := &explain.Tier{Name: t.name, Rule: p.method, Qty: a.left, Parity: p.parity, Cap: p.cap, Participants: participantsOf(&d.seats, a.left)}
	var brokers []explain.Entry
	for i, o := range orders {
		seated, entry := &outer.Participants[d.seatOf[i]], entryOf(o, d.got[i])
		seated.Size, seated.Entries = seated.Size+o.leaves, append(seated.Entries, entry)
		switch {
		case d.seatOf[i] == d.brokerSeat:
			seated.Name, brokers = "broker-dealers", seated.Entries
		case seatsFirms(p.method):
			seated.Name = o.firm.name
		default:
			seated.Name = o.party().String()
		}
	}
	outer.Entitlement, a.declined = a.declined, nil
	a.noteTier(t.clause, outer)

	if len(brokers) < 2 || outer.Participants[d.brokerSeat].Got == 0 {
		return
	}
	qty := outer.Participants[d.brokerSeat].Got
	inner := &explain.Tier{Name: "the broker-dealers, among themselves", Rule: protocol.RuleProRata, Qty: qty, Inner: true, Participants: participantsOf(&d.brokers, qty)}
	for i, e := range brokers {
		seated := &inner.Participants[i]
		seated.Name, seated.Size, seated.Entries = e.String(), e.Size, []explain.Entry{e}
	}
	a.noteTier("2.5", inner)
}

func participantsOf(s *share.Sharer, qty int64) []explain.Participant {
	participants := make([]explain.Participant, len(s.Claims))
	for i, c := range s.Claims {
		p := explain.Participant{Counted: c.Size, Got: c.Got, Round: c.Pass, Odd: c.Odd}
		p.Weight, p.Exact = s.Workings(c)
		switch {
		case qty == 0:
			p.Why = nothingLeft
		case c.Got == 0:
			p.Why = "its exact share is under one, and the odd contracts went to larger or older fractions"
		}
		participants[i] = p
	}
	return participants
}

// explainEntitlement adds the arithmetic of rule 2.4 to the tier that it gave
// the DPM, just noted, or else to the shared tier that comes in its place.
func (a *allocation) explainEntitlement(e explain.Entitlement) {
	if !a.explaining {
		return
	}
	if kept := e; e.Applied {
		a.notes[len(a.notes)-1].Tier.Entitlement = &kept
	} else {
		a.declined = &kept
	}
}
