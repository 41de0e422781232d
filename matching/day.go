package matching

import (
	"slices"

	"strikebook/protocol"
)

func (x *Exchange) isTrading(c *class) bool { return !x.closed && !c.halted }

func (x *Exchange) checkTrading(c *class) *refusal {
	switch {
	case x.closed:
		return refuseAsClosed()
	case c.halted:
		return refuse(protocol.CodeHalted, "%s is halted; it takes only cancels until it resumes", c.name)
	}
	return nil
}

func refuseAsClosed() *refusal {
	return refuse(protocol.CodeClosed, "the exchange is closed; it takes only cancels until it opens")
}

// findToTrade finds a live order for a command that a halt or the close refuses.
func (x *Exchange) findToTrade(firm, id string) (*order, *refusal) {
	if x.closed {
		return nil, refuseAsClosed()
	}
	o, r := x.liveOrder(firm, id)
	if r != nil {
		return nil, r
	}
	return o, x.checkTrading(o.class())
}

func (x *Exchange) halt(cmd *protocol.Halt) *refusal {
	c, r := x.findClass(cmd.Class)
	if r != nil {
		return r
	}
	c.halted = true
	x.emitChange(protocol.EventHalted, protocol.Change{Class: c.name})
	x.abandonAuctions(c)
	return nil
}

func (x *Exchange) resume(cmd *protocol.Resume) *refusal {
	c, r := x.findClass(cmd.Class)
	if r != nil {
		return r
	}
	c.halted = false
	x.emitChange(protocol.EventResumed, protocol.Change{Class: c.name})
	x.watch.wakeClass(c)
	return nil
}

func (x *Exchange) open() {
	x.closed = false
	x.emitChange(protocol.EventOpened, protocol.Change{})
	for _, c := range x.classes {
		x.watch.wakeClass(c)
	}
}

// abandonAuctions ends a class's auctions, or with nil all, with no trade (rule 11).
func (x *Exchange) abandonAuctions(c *class) {
	for _, a := range x.runningAuctions(c) {
		for _, o := range x.abandon(a) {
			if a.kind == protocol.AuctionHAL || o.isMarket() || o.isImmediate() {
				x.cancel(o, protocol.ReasonHalted)
			} else {
				x.placeComplex(o)
			}
		}
	}
}

func (x *Exchange) close(cmd *protocol.Close) *refusal {
	if latest := x.now.Date() + 1; cmd.Date > latest {
		return refuse(protocol.CodeBadDate, "date is %s, but the clock's date is %s; a close may be dated %s at the latest", cmd.Date, x.now.Date(), latest)
	}
	x.closed = true
	x.emitChange(protocol.EventClosed, protocol.Change{Date: cmd.Date})
	x.abandonAuctions(nil)
	for _, o := range ordersWhere(x.firms.all, func(o *order) bool { return o.expiresBy(cmd.Date) }) {
		x.cancel(o, protocol.ReasonExpired)
	}
	x.settle() // a series' last bbo comes before its delisting
	x.firms.sweep()
	for _, c := range x.classes {
		x.endDayIn(c, cmd.Date)
	}
	return nil
}

func (o *order) expiresBy(date protocol.Date) bool {
	first := o.book
	if first == nil {
		first = o.strategy.legs[0].book // legs go by expiry
	}
	return o.tif != protocol.GTC || o.place == parked || first.expiresBy(date)
}

func (b *book) expiresBy(date protocol.Date) bool { return !b.isStock && b.instrument.Expiry <= date }

// endDayIn clears a class's away markets and delists its expired series.
func (x *Exchange) endDayIn(c *class, date protocol.Date) {
	var expired []string
	c.stock.away, x.lastBook, x.warmer.books = noMarket, nil, nil
	c.series = slices.DeleteFunc(c.series, func(b *book) bool {
		if b.away = noMarket; b.expiresBy(date) {
			expired = append(expired, b.symbol)
			delete(x.books, b.symbol)
		}
		return b.expiresBy(date)
	})
	if len(expired) > 0 {
		slices.Sort(expired)
		x.emitChange(protocol.EventDelisted, protocol.Change{Symbols: expired})
	}
}
