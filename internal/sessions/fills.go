package sessions

import (
	"slices"

	"strikebook/protocol"
)

// crowdID is the id that events give to every member of a crowd.
const crowdID = "crowd"

// traded returns the order that a fill names. A crowd member has none on the
// exchange, so it gets one of just this fill.
func (t *Table) traded(f *firm, e *protocol.Event, id string) (o Order, found bool) {
	if floor, ok := t.step.command.Body.(*protocol.FloorTrade); ok && id == crowdID &&
		slices.ContainsFunc(floor.Crowd, func(member protocol.CrowdEntry) bool { return member.Firm == f.name }) {
		o = Order{Seq: e.Seq, I: e.I, ID: id, Ref: id, Symbol: e.Symbol, TIF: protocol.IOC, Price: e.Price, Qty: e.Qty}
		o.setLegs(e.Legs)
		return o, true
	}
	if live := f.about(id, e.Symbol); live != nil {
		return *live, true
	}
	return o, false
}

func (t *Table) followComplexFill(f *firm, e *protocol.Event) {
	o, found := t.traded(f, e, e.ID)
	if !found {
		return
	}
	price := e.Price.Value * o.sign()
	o.fill(e.Qty, price)
	t.step.filled = [2]firmOrder{{f, &o}, t.step.filled[0]}
	t.publish(f, Report{Kind: Filled, Seq: e.Seq, I: e.I, Qty: e.Qty, Price: price}, o, e.At)
}

// followTrade deals with one side of a trade. A report has no place for the other.
func (t *Table) followTrade(e *protocol.Event, side protocol.Side, name, id string) {
	f := t.firms[name]
	if f == nil {
		return
	}
	r := Report{Kind: Filled, Seq: e.Seq, I: e.I, Qty: e.Qty, Price: e.Price.Value, Trade: e.Trade}
	for _, recent := range t.step.filled {
		if recent.firm == f && recent.order.ID == id && recent.order.fillLeg(e, &r) {
			t.publish(f, r, *recent.order, e.At)
			return
		}
	}
	if o, found := t.traded(f, e, id); found {
		o.Side = side
		o.fill(e.Qty, e.Price.Value)
		t.publish(f, r, o, e.At)
	}
}

// fillLeg reports whether the trade is one that the order's last fill still owes.
func (o *Order) fillLeg(e *protocol.Event, r *Report) bool {
	i := slices.IndexFunc(o.Legs, func(leg protocol.Leg) bool { return leg.Symbol == e.Symbol })
	if i < 0 || o.LegFills[i].Qty >= o.Fills.Qty*o.Legs[i].Ratio {
		return false
	}
	o.LegFills = slices.Clone(o.LegFills)
	o.LegFills[i].add(e.Qty, e.Price.Value)
	r.Kind, r.Leg = LegFilled, i
	return true
}
