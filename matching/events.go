package matching

import (
	"fmt"
	"slices"

	"strikebook/protocol"
)

// A refusal is why the rules turn a command down. Its message says what was
// wrong and what would be right, using only what the sender may see.
type refusal struct {
	code    protocol.Code
	message string
}

func refuse(code protocol.Code, format string, args ...any) *refusal {
	return &refusal{code, fmt.Sprintf(format, args...)}
}

// maxKeptEvents keeps one close of a large book from pinning its events' memory for good.
const maxKeptEvents = 1 << 14

func (x *Exchange) resetEvents() {
	if x.events = x.events[:0]; cap(x.events) > maxKeptEvents {
		x.events = nil
	}
}

// emit adds an event for the caller to fill in before the next emit.
func (x *Exchange) emit(kind protocol.EventKind) *protocol.Event {
	i := len(x.events)
	if i == cap(x.events) {
		x.events = slices.Grow(x.events, i+1)
	}
	x.events = x.events[:i+1]
	e := &x.events[i]
	*e = protocol.Event{}
	e.Kind, e.Seq, e.At, e.I = kind, x.seq, x.now, int64(i)
	return e
}

func (x *Exchange) emitRejected(body protocol.Body, r *refusal) {
	e := x.emit(protocol.EventRejected)
	e.Code, e.Message = r.code, r.message
	e.Firm, e.ID = (&protocol.Command{Body: body}).Owner()
	switch c := body.(type) {
	case *protocol.Order:
		e.Symbol = c.Symbol
	case *protocol.Quote:
		e.Symbol = c.Symbol
	case *protocol.FloorTrade:
		e.Symbol = c.Symbol
	case *protocol.Away:
		e.Symbol = c.Symbol
	case *protocol.Series:
		e.Symbol = c.Symbol
	}
}

// emitAbout adds an event about qty of an order.
func (x *Exchange) emitAbout(kind protocol.EventKind, o *order, qty int64) *protocol.Event {
	e := x.emit(kind)
	e.Firm, e.ID, e.Qty = o.firm.name, o.id, qty
	if o.book != nil {
		e.Symbol = o.book.symbol
	} else {
		e.Legs = o.strategy.legsFor(o.side)
	}
	if o.auction != nil {
		e.Auction = o.auction.number
	}
	return e
}

// emitTerms adds an accepted, rested or replaced event.
func (x *Exchange) emitTerms(kind protocol.EventKind, o *order) {
	e := x.emitAbout(kind, o, o.qty)
	e.Leaves, e.Origin, e.TIF, e.AON, e.Attributable = o.leaves, o.origin, o.tif, o.aon, o.attributable
	e.Side, e.Price = o.asSent()
	if e.Side != 0 && o.strategy != nil {
		e.Legs = o.strategy.legsFor(protocol.Buy)
	}
}

// emitTrade prints a trade in which taker is on the given side.
func (x *Exchange) emitTrade(b *book, side protocol.Side, taker, maker *order, p price, qty int64, rule protocol.Rule) {
	buyer, seller := taker, maker
	if side == protocol.Sell {
		buyer, seller = maker, taker
	}
	x.trades++
	e := x.emit(protocol.EventTrade)
	e.Trade, e.Symbol, e.Price, e.Qty, e.Rule, e.Auction = x.trades, b.symbol, protocol.Some(p), qty, rule, x.within
	e.BuyFirm, e.BuyID, e.SellFirm, e.SellID = buyer.firm.name, buyer.id, seller.firm.name, seller.id
}

func (x *Exchange) emitChange(kind protocol.EventKind, change protocol.Change) *protocol.Event {
	e := x.emit(kind)
	e.Change = &change
	return e
}
