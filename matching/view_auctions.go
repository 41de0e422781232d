package matching

import "strikebook/protocol"

// Auctions shows the running auctions.
func (x *Exchange) Auctions(detail bool) protocol.AuctionsView {
	v := protocol.AuctionsView{AsOf: x.asOf(), Auctions: []protocol.AuctionView{}}
	for _, a := range x.runningAuctions(nil) {
		v.Auctions = append(v.Auctions, a.view(detail))
	}
	return v
}

func (a *auction) view(detail bool) protocol.AuctionView {
	v := protocol.AuctionView{
		Auction: a.number, Kind: a.kind, Class: a.class().name, Qty: a.qty,
		Contingency: a.contingency, Firm: a.firm, Started: a.started, Ends: a.ends,
	}
	if a.book != nil {
		v.Symbol = a.book.symbol
	} else {
		v.Legs = a.strategy.legsFor(protocol.Buy)
	}
	if detail || a.kind == protocol.AuctionHAL {
		v.Side, v.Price = a.side, protocol.Some(signed(a.side, a.price))
	}
	if detail {
		v.Orders, v.Held = viewsOf(ordersOf(&a.orders)), viewsOf(ordersOf(&a.held))
		v.Responses = viewsOf(ordersOf(&a.responses[0], &a.responses[1], &a.allOrNone))
	}
	return v
}
