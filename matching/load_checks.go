package matching

import "strikebook/protocol"

// These are the invariants that Load checks, since the exchange does not check
// them again: mostly the ranges that keep its arithmetic from overflowing.

const (
	maxCounter  = 1 << 60
	maxNetPrice = maxLegs * maxRatio * protocol.MaxPrice
)

func between[T ~int64 | ~uint8](v, least, most T) bool { return least <= v && v <= most }

func isSide(s protocol.Side) bool { return s == protocol.Buy || s == protocol.Sell }

func isQuoted(side protocol.Side, p price) bool {
	return between(signed(side, p), 1, protocol.MaxPrice)
}

func isFirm(name string) bool {
	canonical, err := protocol.ParseFirm(name)
	return err == nil && canonical == name
}

func (v *venue) isSane() bool {
	return v.now >= 0 && v.rules >= 1 &&
		between(v.arrivals, 0, maxCounter) && between(v.trades, 0, maxCounter) && between(v.auctionCount, 0, maxCounter)
}

func (b *bookSettings) isSane() bool {
	for _, side := range bothSides {
		if p := *b.away.of(side); p != noPrice && !isQuoted(side, p) {
			return false
		}
	}
	return checkMultiplier("", b.widthLeg.Value) == nil
}

func (o *order) isSane(now protocol.Time) bool {
	if !isSide(o.side) || !between(o.origin, protocol.Customer, protocol.MarketMaker) || o.tif > protocol.FOK ||
		!isFirm(o.firm.name) || len(o.id) < 1 || len(o.id) > protocol.MaxIDLen {
		return false
	}
	if o.checkNewTotal(o.qty) != nil || !between(o.leaves, 1, o.qty) || !between(o.since, 0, now) {
		return false
	}
	if o.isQuote && (o.book == nil || o.place != resting) || o.book != nil && o.aon {
		return false
	}
	if (o.place == parked) != between(o.desk, protocol.DeskLinkage, protocol.DeskBooth) ||
		o.desk != 0 && (o.place != parked || (o.desk == protocol.DeskLinkage) != (o.book != nil)) {
		return false
	}
	switch {
	case o.isImmediate() && o.place != inAuction:
		return false
	case o.isMarket():
		return o.place == inAuction || o.place == parked
	case o.book != nil:
		return isQuoted(o.side, o.limit)
	}
	return between(o.limit, -protocol.MaxPrice, protocol.MaxPrice)
}

// belongsIn reports whether the order can be one of an auction's, or with nil of none.
func (o *order) belongsIn(a *auction) bool {
	if a == nil {
		return o.place == resting || o.place == parked
	}
	isFirst := a.book == nil && a.strategy == nil
	if (o.book != nil) != (a.kind == protocol.AuctionHAL) || !isFirst && (o.book != a.book || o.strategy != a.strategy) {
		return false
	}
	switch o.place {
	case inAuction:
		return o.side == a.side && (a.kind != protocol.AuctionHAL || a.orders.isEmpty()) && (a.kind != protocol.AuctionGroup || !o.isMarket())
	case held:
		return a.kind == protocol.AuctionGroup && o.side != a.side && o.limit == -a.price && !o.aon
	case responding:
		return a.kind == protocol.AuctionCOA || a.kind == protocol.AuctionHAL && o.side != a.side && o.limit == -a.price
	}
	return false
}

func (a *auctionTerms) isSane(v *venue) bool {
	return between(a.number, 1, v.auctionCount) && between(a.kind, protocol.AuctionCOA, protocol.AuctionGroup) &&
		isSide(a.side) && between(a.price, -maxNetPrice, maxNetPrice) && between(a.qty, 1, protocol.MaxContracts) &&
		a.contingency <= protocol.ContingencyIOC && a.ends >= v.now && (a.firm == "" || isFirm(a.firm))
}

// fitsItsMarket checks an auction against its book or strategy, before it is scheduled.
func (a *auction) fitsItsMarket() bool {
	switch a.kind {
	case protocol.AuctionHAL:
		return !a.book.isStock && isQuoted(a.side, a.price)
	case protocol.AuctionCOA:
		return !a.strategy.hasAuction()
	}
	return a.strategy.coa == nil
}
