// Package mirror turns buyers into sellers, to test that the rules treat them
// alike. Every side is reversed and every price p becomes pivot - p, so that
// the best bid becomes the best offer.
//
// The rules are symmetric under this but for the price checks of rule 8, the
// floor of 0.01 under prices, and the change of increment at 3.00.
package mirror

import (
	"slices"

	"strikebook/protocol"
)

const stockPivot protocol.Price = 100_00

// Mirror reflects one run of an exchange.
type Mirror struct {
	optionPivot protocol.Price
	orders      map[[2]string]protocol.Event // by firm and id: the order's accepted event
	auctions    map[int64][]protocol.Leg
}

// New returns a mirror whose option prices turn about optionPivot, which must
// be on the increment.
func New(optionPivot protocol.Price) *Mirror {
	return &Mirror{optionPivot: optionPivot, orders: map[[2]string]protocol.Event{}, auctions: map[int64][]protocol.Leg{}}
}

// Watch takes the original run's events, from which the mirror learns what
// instrument a later command means by an id or an auction's number.
func (m *Mirror) Watch(events []protocol.Event) {
	for _, e := range events {
		switch e.Kind {
		case protocol.EventAccepted:
			m.orders[[2]string{e.Firm, e.ID}] = e
		case protocol.EventAuctionStarted:
			m.auctions[e.Auction] = e.Legs
		}
	}
}

// Command returns the reflection of a command, and leaves c as it is.
func (m *Mirror) Command(c protocol.Command) *protocol.Command {
	firm, id := c.Owner()
	named := m.orders[[2]string{firm, id}]
	switch body := c.Body.(type) {
	case *protocol.Order:
		o := copyInto(&c, body)
		o.Side, o.Price = opposite(o.Side), m.price(o.Symbol, nil, o.Price)
	case *protocol.Complex:
		o := copyInto(&c, body)
		o.Legs, o.Price = reversed(o.Legs), m.price("", o.Legs, o.Price)
	case *protocol.Quote:
		q := copyInto(&c, body)
		q.Bid, q.Ask = m.price(q.Symbol, nil, q.Ask), m.price(q.Symbol, nil, q.Bid)
		q.PennyBid, q.PennyAsk = m.price(q.Symbol, nil, q.PennyAsk), m.price(q.Symbol, nil, q.PennyBid)
		q.BidQty, q.AskQty, q.PennyBidQty, q.PennyAskQty = q.AskQty, q.BidQty, q.PennyAskQty, q.PennyBidQty
	case *protocol.Away:
		a := copyInto(&c, body)
		a.Bid, a.Ask = m.price(a.Symbol, nil, a.Ask), m.price(a.Symbol, nil, a.Bid)
	case *protocol.Respond:
		r := copyInto(&c, body)
		r.Side, r.Price = opposite(r.Side), m.canonicalPrice(m.auctions[r.Auction], r.Price)
	case *protocol.Replace:
		copyInto(&c, body).Price = m.price(named.Symbol, named.Legs, body.Price)
	case *protocol.LinkageReport:
		copyInto(&c, body).Price = m.price(named.Symbol, named.Legs, body.Price)
	case *protocol.FloorTrade:
		t := copyInto(&c, body)
		if t.IsNew() {
			named.Symbol, named.Legs = t.Symbol, t.Legs
		}
		t.Side, t.Legs, t.Price = opposite(t.Side), reversed(t.Legs), m.price(t.Symbol, t.Legs, t.Price)
		t.Crowd = slices.Clone(t.Crowd)
		for i, entry := range t.Crowd {
			t.Crowd[i].Price = m.price(named.Symbol, named.Legs, protocol.Some(entry.Price)).Value
		}
	}
	return &c
}

func copyInto[T any, P interface {
	*T
	protocol.Body
}](c *protocol.Command, body P) P {
	twin := *body
	c.Body = P(&twin)
	return &twin
}

// Events returns the reflection of events. Those of the mirrored run come back
// as the original's, though maybe in another order.
func (m *Mirror) Events(events []protocol.Event) []protocol.Event {
	events = slices.Clone(events)
	for i := range events {
		m.reflect(&events[i])
	}
	return events
}

func (m *Mirror) reflect(e *protocol.Event) {
	if len(e.Legs) > 0 && (e.Side != 0 || e.AuctionKind != 0) {
		e.Price = m.canonicalPrice(e.Legs, e.Price)
	} else {
		e.Legs, e.Price = reversed(e.Legs), m.price(e.Symbol, e.Legs, e.Price)
	}
	e.Side = opposite(e.Side)
	e.BuyFirm, e.SellFirm, e.BuyID, e.SellID = e.SellFirm, e.BuyFirm, otherEntry(e.SellID), otherEntry(e.BuyID)
	if e.Kind != protocol.EventRejected {
		e.ID = otherEntry(e.ID)
	}
	shown := func(p protocol.Price) protocol.Price {
		return m.price(e.Symbol, nil, protocol.Opt[protocol.Price]{Value: p, Set: p != 0}).Value
	}
	e.Bid, e.Ask = shown(e.Ask), shown(e.Bid)
	e.BidQty, e.AskQty, e.BidPenny, e.AskPenny = e.AskQty, e.BidQty, e.AskPenny, e.BidPenny
}

// price reflects the price of a symbol, or a net price in the terms of legs
// that are being reversed.
func (m *Mirror) price(symbol string, legs []protocol.Leg, p protocol.Opt[protocol.Price]) protocol.Opt[protocol.Price] {
	switch {
	case !p.Set:
		return p
	case len(legs) == 0:
		return protocol.Some(m.pivot(symbol) - p.Value)
	}
	for _, leg := range legs {
		weight := protocol.Price(leg.Ratio) * m.pivot(leg.Symbol)
		if isStock(leg.Symbol) {
			weight /= 100
		}
		if leg.Side == protocol.Sell {
			weight = -weight
		}
		p.Value -= weight
	}
	return p
}

// canonicalPrice reflects a price for legs that stay as they are.
func (m *Mirror) canonicalPrice(legs []protocol.Leg, p protocol.Opt[protocol.Price]) protocol.Opt[protocol.Price] {
	p = m.price("", legs, p)
	p.Value = -p.Value
	return p
}

func (m *Mirror) pivot(symbol string) protocol.Price {
	if isStock(symbol) {
		return stockPivot
	}
	return m.optionPivot
}

func isStock(symbol string) bool { return protocol.ClassOf(symbol) == symbol }

func opposite(side protocol.Side) protocol.Side {
	if side == 0 {
		return 0
	}
	return side.Opposite()
}

func reversed(legs []protocol.Leg) []protocol.Leg {
	legs = slices.Clone(legs)
	for i := range legs {
		legs[i].Side = legs[i].Side.Opposite()
	}
	return legs
}

func otherEntry(id string) string {
	entries := []string{"bid", "ask", "penny_bid", "penny_ask"}
	if i := slices.Index(entries, id); i >= 0 {
		return entries[i^1]
	}
	return id
}
