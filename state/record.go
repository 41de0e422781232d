package state

import (
	"encoding/binary"

	"strikebook/protocol"
)

// A record is what the chain hash takes of a command and its events.
//
// The fields below are those of rules version 1. They are spelt out here, not
// taken from an encoding, because they may never change: every stored hash
// depends on them. A later version that needs more must add it only while that
// version is in force. Message text is left out, so wording can improve.
type record []byte

func (r record) number(n int64) record { return binary.AppendUvarint(r, uint64(n)) }

func (r record) text(s string) record { return append(append(r, byte(len(s))), s...) }

// A subject is the order that a record has last spoken of. Most events repeat
// their command's firm, id and symbol, and each repeat is hashed as one byte.
type subject struct{ firm, id, symbol string }

func subjectOf(body protocol.Body) subject {
	switch c := body.(type) {
	case *protocol.Order:
		return subject{c.Firm, c.ID, c.Symbol}
	case *protocol.Quote:
		return subject{firm: c.Firm, symbol: c.Symbol}
	case *protocol.Cancel:
		return subject{firm: c.Firm, id: c.ID}
	}
	return subject{}
}

func (r record) textAfter(last *string, s string) record {
	const ditto = 0xff // no text is that long
	if s == *last {
		return append(r, ditto)
	}
	*last = s
	return r.text(s)
}

func (r record) price(p protocol.Opt[protocol.Price]) record {
	if !p.Set {
		return append(r, 0)
	}
	return binary.AppendVarint(append(r, 1), int64(p.Value))
}

func (r record) flags(first, second bool) record {
	var bits byte
	if first {
		bits |= 1
	}
	if second {
		bits |= 2
	}
	return append(r, bits)
}

// event leaves out seq and i, which its place in the chain gives.
func (r record) event(at protocol.Time, last *subject, e *protocol.Event) record {
	r = append(r, byte(e.Kind)).number(int64(at - e.At))
	switch e.Kind {
	case protocol.EventAccepted, protocol.EventRested, protocol.EventReplaced:
		r = append(r.order(last, e), byte(e.Side), byte(e.Origin), byte(e.TIF))
		return r.number(e.Leaves).flags(e.AON, e.Attributable)
	case protocol.EventRejected:
		return r.text(string(e.Code)).text(e.Firm).text(e.ID)
	case protocol.EventTrade:
		r = r.number(e.Trade).textAfter(&last.symbol, e.Symbol).price(e.Price).number(e.Qty).number(e.Auction)
		return append(r.text(e.BuyFirm).text(e.BuyID).text(e.SellFirm).text(e.SellID), byte(e.Rule))
	case protocol.EventComplexFill, protocol.EventCancelled, protocol.EventRouted,
		protocol.EventLinkageFilled, protocol.EventResponseExpired, protocol.EventAuctionJoined:
		return append(r.order(last, e), byte(e.Reason), byte(e.Against), byte(e.To))
	case protocol.EventAuctionStarted, protocol.EventAuctionExtended, protocol.EventAuctionEnded:
		r = append(r.order(last, e), byte(e.AuctionKind), byte(e.Reason), byte(e.Contingency), byte(e.Side))
		return r.number(int64(e.Ends))
	case protocol.EventBBO:
		r = r.textAfter(&last.symbol, e.Symbol).number(int64(e.Bid)).number(e.BidQty).number(int64(e.Ask)).number(e.AskQty)
		return r.flags(e.BidPenny, e.AskPenny)
	}
	return r.change(e.Change)
}

func (r record) order(last *subject, e *protocol.Event) record {
	r = r.textAfter(&last.firm, e.Firm).textAfter(&last.id, e.ID).textAfter(&last.symbol, e.Symbol).number(int64(len(e.Legs)))
	for _, leg := range e.Legs {
		r = append(r.text(leg.Symbol), byte(leg.Side)).number(leg.Ratio)
	}
	return r.price(e.Price).number(e.Qty).number(e.Auction)
}

// change leaves out settings, which only repeat the command.
func (r record) change(c *protocol.Change) record {
	if c == nil {
		c = new(protocol.Change)
	}
	r = r.text(c.Class).number(int64(c.Date)).number(int64(len(c.Symbols)))
	for _, symbol := range c.Symbols {
		r = r.text(symbol)
	}
	return r
}
