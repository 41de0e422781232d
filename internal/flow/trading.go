package flow

import "strikebook/protocol"

func (f *Flow) order() protocol.Body {
	s := f.drawSeries()
	o := &protocol.Order{ID: f.newID(), Side: f.drawSide(), Qty: f.drawQty(s), Symbol: f.symbol(s), TIF: f.drawTIF(), Attributable: f.chance(15)}
	o.Firm, o.Origin = f.drawTrader()
	if !f.chance(6) {
		o.Price = protocol.Some(f.pennyPrice(s, o.Side, pick[int64](f, -3, -2, -1, 0, 0, 1, 1, 1, 1, 2, 2, 3)))
	}
	if o.Origin != protocol.Customer && f.chance(20) {
		o.SolicitedBy = pick(f, brokers...)
	}
	return o
}

func (f *Flow) drawTIF() protocol.TIF {
	return []protocol.TIF{protocol.Day, protocol.GTC, protocol.IOC, protocol.FOK}[f.weighted(70, 14, 8, 8)]
}

func (f *Flow) complexOrder() protocol.Body {
	strategy := f.strategy
	if f.chance(12) {
		strategy = f.drawStrategy()
	}
	c := &protocol.Complex{
		ID: f.newID(), Legs: f.drawLegs(strategy), Qty: f.drawQty(call50), TIF: f.drawTIF(),
		AON: f.chance(12), COA: f.chance(f.habits.auction), Attributable: f.chance(15), Booth: f.chance(15),
	}
	c.Firm, c.Origin = f.drawTrader()
	if !f.chance(f.habits.market) {
		c.Price = protocol.Some(f.netPrice(c.Legs, f.drawEdge(), f.class.netStep))
	}
	return c
}

// drawEdge gives few different values, so that complex orders meet at one price.
func (f *Flow) drawEdge() int64 {
	return pick[int64](f, -20, -10, -5, -5, -1, 0, 0, 0, 1, 5, 5, 5, 10, 10, 20)
}

func (f *Flow) quote() protocol.Body { return f.quoteIn(f.drawOption()) }

func (f *Flow) quoteIn(s series) *protocol.Quote {
	q := &protocol.Quote{Firm: pick(f, makers...), Symbol: f.symbol(s), Manual: f.class.hybrid3 && f.chance(25) || f.chance(1)}
	below := pick[int64](f, -1, 0, 1, 1, 1, 1, 2, 2, 9)
	above := max(pick[int64](f, -1, 0, 1, 1, 1, 1, 2, 2, 9), 1-below)
	bid, ask := f.price(s, protocol.Buy, below), f.price(s, protocol.Sell, above)
	if f.chance(90) {
		q.Bid, q.BidQty = protocol.Some(bid), protocol.Some(f.drawQty(s))
		if f.class.pennies && f.chance(25) {
			q.PennyBid, q.PennyBidQty = protocol.Some(bid+pick[protocol.Price](f, 1, 2)), protocol.Some(f.drawQty(s))
		}
	}
	if f.chance(90) {
		q.Ask, q.AskQty = protocol.Some(ask), protocol.Some(f.drawQty(s))
		if f.class.pennies && f.chance(25) {
			q.PennyAsk, q.PennyAskQty = protocol.Some(ask-pick[protocol.Price](f, 1, 2)), protocol.Some(f.drawQty(s))
		}
	}
	return q
}

// makeMarket puts a bid and an offer in a series or the stock.
func (f *Flow) makeMarket(s series) (orders []protocol.Body) {
	if s != stock {
		// Several firms at one price give allocation something to share.
		first := f.quoteIn(s)
		for _, firm := range makers[:f.between(1, 4)] {
			q := *first
			q.Firm = firm
			q.BidQty.Value, q.AskQty.Value = q.BidQty.Value*f.between(1, 8), q.AskQty.Value*f.between(1, 8)
			orders = append(orders, &q)
		}
		return orders
	}
	for _, side := range []protocol.Side{protocol.Buy, protocol.Sell} {
		orders = append(orders, &protocol.Order{
			Firm: "STK", ID: f.newID(), Origin: protocol.BrokerDealer, Side: side, Qty: 2000, Symbol: f.symbol(s),
			Price: protocol.Some(f.price(s, side, 3)),
		})
	}
	return orders
}

func (f *Flow) respond() protocol.Body {
	if len(f.auctions) == 0 {
		return nil
	}
	auction, _ := f.recall(f.auctions)
	if auction.AuctionKind == protocol.AuctionGroup && f.chance(95) {
		return nil
	}
	r := &protocol.Respond{Firm: pick(f, makers...), ID: f.newID(), Auction: auction.Auction, Qty: f.drawQty(call50)}
	if f.chance(30) {
		r.Firm, r.Origin = f.drawTrader()
	}
	if n := len(f.orders); n > 0 && f.orders[n-1].Auction == r.Auction && f.chance(15) {
		r.Firm, r.ID = f.orders[n-1].Firm, f.orders[n-1].ID // replaces the last response
	}
	if auction.AuctionKind == protocol.AuctionCOA {
		r.Side = f.drawSide()
		r.Price = protocol.Some(f.netPrice(auction.Legs, int64(sign(r.Side))*f.drawEdge(), f.class.coaStep))
	}
	return r
}

func (f *Flow) cancel() protocol.Body {
	if len(f.orders) == 0 {
		return &protocol.Cancel{Firm: pick(f, brokers...), ID: f.newID()}
	}
	o, _ := f.recall(f.orders)
	return &protocol.Cancel{Firm: o.Firm, ID: o.ID}
}

func (f *Flow) replace() protocol.Body {
	if len(f.orders) == 0 {
		return nil
	}
	o, _ := f.recall(f.orders)
	r := &protocol.Replace{Firm: o.Firm, ID: o.ID}
	switch {
	case f.chance(50):
	case len(o.Legs) > 0:
		r.Price = protocol.Some(f.netPrice(o.Legs, f.drawEdge(), f.class.netStep))
	default:
		r.Price = protocol.Some(f.pennyPrice(f.seriesOf(o.Symbol), o.Side, f.between(-2, 2)))
	}
	if !r.Price.Set || f.chance(30) {
		r.Qty = protocol.Some(f.between(1, o.Qty+3))
	}
	return r
}

func (f *Flow) massCancel() protocol.Body {
	m := &protocol.MassCancel{Class: f.class.name, KeepGTC: f.chance(20), QuotesOnly: f.config.Sessions && f.chance(30)}
	if !f.config.KeepOpen && f.chance(50) {
		m.Class = ""
	}
	m.Firm, _ = f.drawTrader()
	return m
}

// mistake is a command that the exchange must refuse.
func (f *Flow) mistake() protocol.Body {
	o, c, q := f.order().(*protocol.Order), f.complexOrder().(*protocol.Complex), f.quote().(*protocol.Quote)
	switch f.rand.IntN(9) {
	case 0:
		o.Symbol = f.symbol(series{right: protocol.Put, strike: 999})
	case 1:
		o.Qty = pick(f, 0, -1, protocol.MaxShares+1)
	case 2:
		if f.config.Symmetric {
			return nil
		}
		o.Price = protocol.Some(pick(f, 0, -5, protocol.MaxPrice+10))
	case 3:
		c.Legs = append(c.Legs, c.Legs[0])
		return c
	case 4:
		q.Firm = pick(f, brokers...)
		return q
	case 5:
		q.Bid, q.BidQty = protocol.Some[protocol.Price](1_00), protocol.Some[int64](1)
		q.Ask, q.AskQty = q.Bid, q.BidQty
		return q
	case 6:
		return &protocol.Respond{Firm: q.Firm, ID: o.ID, Auction: 1 << 40, Qty: 1}
	case 7:
		return &protocol.Halt{Class: "NOSUCH"}
	case 8:
		return &protocol.Class{Class: f.class.name, Settings: protocol.Settings{
			Algorithm: protocol.Some(protocol.AlgorithmProRata), UMAParity: protocol.Some[int64](101),
		}}
	}
	return o
}
