package matching

import "strikebook/protocol"

// Views only read the exchange, and share no memory with it that it may alter.
// Their errors are *protocol.Error. With detail they show what only operators
// may see.

func (r *refusal) asError() error { return &protocol.Error{Code: r.code, Message: r.message} }

func (x *Exchange) asOf() protocol.AsOf { return protocol.AsOf{Seq: x.seq, At: x.now} }

func (x *Exchange) phase(c *class) protocol.Phase {
	switch {
	case c.halted:
		return protocol.PhaseHalted
	case x.closed:
		return protocol.PhaseClosed
	}
	return protocol.PhaseOpen
}

func marketOf(d *bySide[display]) protocol.Market {
	bid, ask := d.of(protocol.Buy), d.of(protocol.Sell)
	m := protocol.Market{BidQty: bid.qty, BidPenny: bid.penny, AskQty: ask.qty, AskPenny: ask.penny}
	if bid.price != noPrice {
		m.Bid = protocol.Some(bid.price)
	}
	if ask.price != noPrice {
		m.Ask = protocol.Some(-ask.price)
	}
	return m
}

func pageSize(limit int) int {
	if limit <= 0 {
		return protocol.DefaultPageSize
	}
	return min(limit, protocol.MaxPageSize)
}
