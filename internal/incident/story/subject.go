package story

import (
	"strikebook/internal/explain"
	"strikebook/matching"
	"strikebook/protocol"
)

// Subject is what an order's story is about: an order or a response, or one
// entry of a quote. Entries have the same ids in every series, so only they
// have a Symbol.
type Subject struct {
	explain.Party
	Symbol string
}

// entryOfQuote returns the terms that a quote gives the entry with the
// subject's id. It reports false if no entry can have that id.
func (s Subject) entryOfQuote(q *protocol.Quote) (side protocol.Side, price protocol.Opt[protocol.Price], qty protocol.Opt[int64], ok bool) {
	switch s.ID {
	case "bid":
		return protocol.Buy, q.Bid, q.BidQty, true
	case "ask":
		return protocol.Sell, q.Ask, q.AskQty, true
	case "penny_bid":
		return protocol.Buy, q.PennyBid, q.PennyBidQty, true
	case "penny_ask":
		return protocol.Sell, q.PennyAsk, q.PennyAskQty, true
	}
	return side, price, qty, false
}

// IsQuote reports whether the id is one of those that are kept for a quote's entries.
func (s Subject) IsQuote() bool {
	_, _, _, ok := s.entryOfQuote(new(protocol.Quote))
	return ok
}

// NamedBy reports whether a command is about the subject.
func (s Subject) NamedBy(c *protocol.Command) bool {
	if q, ok := c.Body.(*protocol.Quote); ok {
		return q.Firm == s.Firm && q.Symbol == s.Symbol
	}
	firm, id := c.Owner()
	return s.Symbol == "" && firm == s.Firm && id == s.ID
}

// EntersBy reports whether a command would bring the subject anew.
func (s Subject) EntersBy(c *protocol.Command) bool {
	if !s.NamedBy(c) {
		return false
	}
	switch body := c.Body.(type) {
	case *protocol.Order, *protocol.Complex, *protocol.Respond:
		return true
	case *protocol.FloorTrade:
		return body.IsNew()
	case *protocol.Quote:
		_, price, qty, _ := s.entryOfQuote(body)
		return price.Set || qty.Set
	}
	return false
}

// liveOn finds the subject on an exchange.
func (s Subject) liveOn(x *matching.Exchange) (protocol.OrderView, bool) {
	if s.Symbol == "" {
		return x.Order(s.Firm, s.ID)
	}
	book, _ := x.Book(s.Symbol, 0, true) // a series that is not listed has no levels
	for _, level := range append(book.Bids, book.Asks...) {
		for _, view := range level.Orders {
			if partyOf(view) == s.Party {
				return view, true
			}
		}
	}
	return protocol.OrderView{}, false
}
