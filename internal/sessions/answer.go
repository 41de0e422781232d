package sessions

import (
	"slices"

	"strikebook/protocol"
)

// answer tells a session what no event about an order has: a refusal, or that
// a request about many orders is done.
func (t *Table) answer(rejected *protocol.Event) {
	c, s := t.step.command, t.step.from
	f := t.firms[s.Firm]
	r := &Report{Seq: t.step.seq, Ref: c.Via.Ref, Memo: c.Via.Memo}
	if rejected != nil {
		r.I, r.Refusals = rejected.I, []Refusal{{Code: rejected.Code, Text: rejected.Message}}
	}
	switch body := c.Body.(type) {
	case *protocol.Session:
		if body.Action == protocol.SessionStatus {
			t.answerStatus(f, r, body.ID)
		}
	case *protocol.Quote:
		t.answerQuote(r, body.Symbol)
	case *protocol.MassCancel:
		if body.QuotesOnly {
			t.answerQuote(r, body.Class)
		} else {
			r.Kind, r.Qty = MassCancelled, t.step.cancelled
			t.reply(r)
		}
	case *protocol.Cancel:
		t.answerChange(f, r, CancelRefused, body.ID)
	case *protocol.Replace:
		t.answerChange(f, r, ReplaceRefused, body.ID)
	default:
		if rejected != nil {
			t.answerRefusedOrder(f, r)
		}
	}
}

func (t *Table) reply(r *Report) { t.tell(t.step.from, Message{At: t.step.now, Report: r}) }

func (t *Table) answerStatus(f *firm, r *Report, name string) {
	if r.Kind, r.Order = Status, f.named(name); r.Order == nil {
		r.Refusals = []Refusal{*refuse(protocol.CodeUnknownOrder, "no order of today is named %q", name)}
	}
	t.reply(r)
}

// answerQuote gathers what became of each quote of a request into one report.
func (t *Table) answerQuote(r *Report, symbol string) {
	s, via := t.step.from, t.step.command.Via
	if len(r.Refusals) == 0 {
		s.Quoted++
	} else if len(s.Refusals) < MaxQuotes {
		r.Refusals[0].Symbol, r.Refusals[0].Memo = symbol, via.Memo
		s.Refusals = append(s.Refusals, r.Refusals[0])
	}
	if !via.More {
		r.Kind, r.Qty, r.Refusals = QuotesDone, s.Quoted, s.Refusals
		s.Quoted, s.Refusals = 0, nil
		t.reply(r)
	}
}

// answerChange refuses a cancel or replace. One that the firm repeats, not
// knowing that it worked, gets the order's status: a refusal would say that it had not.
func (t *Table) answerChange(f *firm, r *Report, kind Kind, name string) {
	if len(r.Refusals) == 0 {
		return
	}
	r.Kind, r.OrigRef, r.Order = kind, name, t.step.target
	if o := f.named(r.Ref); t.step.command.Via.Again && o != nil && o.sameAs(r.Order) && r.Ref != o.ID {
		r.Kind, r.Refusals = Status, nil
	}
	t.reply(r)
}

// answerRefusedOrder shows the first order of a name that came twice, so that
// the firm does not take that one for refused. If the firm said that it might
// be repeating itself, that is the whole answer.
func (t *Table) answerRefusedOrder(f *firm, r *Report) {
	c := t.step.command
	_, id := c.Owner()
	r.Kind, r.Order = Refused, f.named(id)
	if r.Order == nil {
		r.Order = refusedOrder(c)
	} else if c.Via.Again {
		r.Kind, r.Refusals = Status, nil
		t.reply(r)
		return
	}
	t.broadcast(f, r, t.step.now, t.step.from)
}

// refusedOrder gives the terms of an order that never was.
func refusedOrder(c *protocol.Command) *Order {
	_, id := c.Owner()
	o := &Order{ID: id, Ref: id, Memo: c.Via.Memo, Side: c.Via.Side, Fate: Rejected}
	switch b := c.Body.(type) {
	case *protocol.Order:
		o.Symbol, o.Side, o.Origin, o.TIF, o.Price, o.Qty = b.Symbol, b.Side, b.Origin, b.TIF, b.Price, b.Qty
	case *protocol.Respond:
		o.Origin, o.Price, o.Qty = b.Origin, b.Price, b.Qty
	case *protocol.Complex:
		const shownLegs = 16 // as many as may trade
		o.Origin, o.TIF, o.AON, o.Qty = b.Origin, b.TIF, b.AON, b.Qty
		o.setStrategy(b.Legs[:min(len(b.Legs), shownLegs)], b.Price, c.Via.Side)
	}
	return o
}

// setStrategy takes a complex order's own terms, and the side that its firm wrote.
func (o *Order) setStrategy(legs []protocol.Leg, price protocol.Opt[protocol.Price], side protocol.Side) {
	if o.Side, o.Price = side, price; side == protocol.Sell {
		o.Price.Value = -price.Value
		o.setLegs(Reversed(legs))
	} else {
		o.setLegs(slices.Clone(legs))
	}
}

func (o *Order) setLegs(legs []protocol.Leg) {
	if len(legs) == 0 {
		return
	}
	if o.Legs, o.LegFills = legs, make([]Tally, len(legs)); o.Side == 0 {
		o.Side = protocol.Buy
	}
	for i, leg := range legs {
		o.LegFills[i].Qty = o.Fills.Qty * leg.Ratio
	}
}
