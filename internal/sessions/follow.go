package sessions

import (
	"cmp"
	"slices"

	"strikebook/internal/visible"
	"strikebook/protocol"
)

// follow keeps the firms' orders in step with one event, and reports it.
func (t *Table) follow(e *protocol.Event) {
	switch e.Kind {
	case protocol.EventTrade:
		t.followTrade(e, protocol.Buy, e.BuyFirm, e.BuyID)
		t.followTrade(e, protocol.Sell, e.SellFirm, e.SellID)
	case protocol.EventAuctionStarted:
		t.announce(e)
	case protocol.EventClosed:
		t.closed = true
	case protocol.EventOpened:
		t.startDay()
	default:
		if f := t.firms[e.Firm]; f != nil {
			t.followOrder(f, e)
		}
	}
}

func (t *Table) followOrder(f *firm, e *protocol.Event) {
	r := Report{Seq: e.Seq, I: e.I}
	old := f.about(e.ID, e.Symbol)
	var o Order
	if old != nil {
		o = *old
	}
	switch {
	case e.Kind == protocol.EventAccepted:
		r.Kind, o = Accepted, t.accepted(e)
	case e.Kind == protocol.EventComplexFill:
		t.followComplexFill(f, e)
		return
	case old == nil:
		return
	case e.Kind == protocol.EventReplaced:
		r.Kind = Replaced
		o.replace(e)
	case e.Kind == protocol.EventCancelled, e.Kind == protocol.EventResponseExpired:
		if r.Kind, r.Reason, o.Fate = Ended, e.Reason, Cancelled; e.Kind == protocol.EventResponseExpired || e.Reason == protocol.ReasonExpired {
			o.Fate = Expired
		} else {
			t.step.cancelled++
		}
	case e.Kind == protocol.EventRouted:
		r.Kind, r.Reason, r.Desk = Parked, e.Reason, e.To
	case e.Kind == protocol.EventLinkageFilled:
		r.Kind, r.Qty, r.Price = FilledAway, e.Qty, e.Price.Value
		o.fill(e.Qty, e.Price.Value)
	default:
		return
	}
	t.publish(f, r, o, e.At)
}

// publish makes o the order's new state, and reports it.
func (t *Table) publish(f *firm, r Report, o Order, at protocol.Time) {
	var asker *session
	if o.sameAs(t.step.target) && (r.Kind == Replaced || r.Reason == protocol.ReasonRequested) {
		asker, t.step.target = t.step.from, nil
		r.OrigRef, o.Ref, o.Session = o.Ref, cmp.Or(t.step.command.Via.Ref, o.Ref), cmp.Or(o.Session, asker.Name)
	}
	r.Order = &o
	t.update(f, &o)
	t.broadcast(f, &r, at, asker)
}

// broadcast tells the order's session, the one that asked, and the drop copies.
// A refusal is not for the session that merely used the name first.
func (t *Table) broadcast(f *firm, r *Report, at protocol.Time, asker *session) {
	for _, s := range f.sessions {
		if s.DropCopy || s == asker || s.Name == r.Order.Session && r.Kind != Refused {
			t.tell(s, Message{At: at, Report: r})
		}
	}
}

func (t *Table) accepted(e *protocol.Event) Order {
	c := t.step.command
	o := Order{Seq: e.Seq, I: e.I, ID: e.ID, Ref: e.ID, Symbol: e.Symbol, Side: e.Side, Origin: e.Origin, TIF: e.TIF, AON: e.AON, Price: e.Price, Qty: e.Qty}
	if _, ok := c.Body.(*protocol.Respond); ok {
		o.Auction = e.Auction
	}
	if c.Via != nil {
		o.Session, o.Memo = c.Via.Session, c.Via.Memo
	}
	if body, ok := c.Body.(*protocol.Complex); ok && c.Via != nil {
		o.setStrategy(body.Legs, body.Price, c.Via.Side) // the legs keep the firm's order
	} else {
		o.setLegs(e.Legs)
	}
	return o
}

// sign turns a complex order's own net price into its firm's terms.
func (o *Order) sign() protocol.Price {
	if len(o.Legs) > 0 && o.Side == protocol.Sell {
		return -1
	}
	return 1
}

func (o *Order) replace(e *protocol.Event) {
	if o.Qty, o.Price = e.Qty, e.Price; o.Auction != 0 {
		// A response is sent again whole, on either side, and has not traded.
		o.Side, o.Origin = e.Side, e.Origin
	} else {
		o.Price.Value *= o.sign()
	}
}

func (o *Order) fill(qty int64, price protocol.Price) {
	if o.Fills.add(qty, price); o.Fills.Qty >= o.Qty {
		o.Fate = Done
	}
}

// requote starts each side of a quote afresh, since the exchange has no event for that.
func (t *Table) requote(q *protocol.Quote) {
	f := t.firms[q.Firm]
	if f == nil {
		return
	}
	for i, o := range [...]Order{
		{ID: "bid", Side: protocol.Buy, Price: q.Bid, Qty: q.BidQty.Value},
		{ID: "ask", Side: protocol.Sell, Price: q.Ask, Qty: q.AskQty.Value},
		{ID: "penny_bid", Side: protocol.Buy, Price: q.PennyBid, Qty: q.PennyBidQty.Value},
		{ID: "penny_ask", Side: protocol.Sell, Price: q.PennyAsk, Qty: q.PennyAskQty.Value},
	} {
		if o.Qty == 0 {
			f.drop(orderKey{o.ID, q.Symbol})
			continue
		}
		entry := o
		entry.Seq, entry.I, entry.Ref, entry.Symbol, entry.Origin, entry.Quote = t.step.seq, int64(i), o.ID, q.Symbol, protocol.MarketMaker, true
		if via := t.step.command.Via; via != nil {
			entry.Session, entry.Ref, entry.Memo = via.Session, cmp.Or(via.Ref, o.ID), via.Memo
		}
		f.put(&entry)
	}
}

func (t *Table) announce(event *protocol.Event) {
	e, public := visible.Viewer{}.Filter(*event)
	if !public || !slices.ContainsFunc(t.sessions, (*session).listens) {
		return
	}
	r := &Report{Kind: AuctionStarted, Seq: e.Seq, I: e.I, Auction: &Auction{
		Number: e.Auction, Kind: e.AuctionKind, Symbol: e.Symbol, Legs: e.Legs, Side: e.Side, Price: e.Price, Qty: e.Qty,
		Contingency: e.Contingency, Firm: e.Firm, Ends: e.Ends,
	}}
	for _, s := range t.sessions {
		if s.listens() {
			t.tell(s, Message{At: e.At, Report: r})
		}
	}
}

func (s *session) listens() bool { return s.Online && s.Auctions }

// startDay frees the names of the day before.
func (t *Table) startDay() {
	if t.closed {
		for _, s := range t.sessions {
			t.forgetNames(t.firms[s.Firm], 0)
		}
	}
	t.closed = false
}
