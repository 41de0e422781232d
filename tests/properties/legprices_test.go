package properties

import (
	"slices"

	"strikebook/protocol"
)

// validLegPrices is the conditions of rule 6.3, but for the sum.
func validLegPrices(legs []protocol.Leg, books map[string]*book, prices []protocol.Price) bool {
	var atCustomer, bettered bool
	for i, leg := range legs {
		b := books[leg.Symbol]
		if low, high := b.legRange(leg); prices[i] < low || prices[i] > high {
			return false
		}
		if !isStock(leg.Symbol) {
			there := slices.DeleteFunc(slices.Concat(b.bids, b.asks), func(e entry) bool { return e.price != prices[i] })
			atCustomer = atCustomer || slices.ContainsFunc(there, func(e entry) bool { return e.customer })
			bettered = bettered || len(there) == 0
		}
	}
	return bettered || !atCustomer
}

// legRange is empty for a stock that lacks a bid or an offer.
func (b *book) legRange(leg protocol.Leg) (low, high protocol.Price) {
	low, high = 1, protocol.MaxPrice
	if len(b.bids) > 0 {
		low = b.bids[0].price
	}
	if len(b.asks) > 0 {
		high = b.asks[0].price
	}
	if !isStock(leg.Symbol) {
		return low, high
	}
	if len(b.bids) == 0 && !b.away.Bid.Set || len(b.asks) == 0 && !b.away.Ask.Set {
		return 1, 0
	}
	return max(low, b.away.Bid.Or(low)), min(high, b.away.Ask.Or(high))
}

// legPricesExist tries every price of every leg that leaves the net price within reach.
func legPricesExist(legs []protocol.Leg, books map[string]*book, net protocol.Price) bool {
	least, most := make([]int64, len(legs)+1), make([]int64, len(legs)+1) // what the legs from i on can add
	for i, leg := range slices.Backward(legs) {
		low, high := books[leg.Symbol].legRange(leg)
		if low > high {
			return false
		}
		a, b := worth(leg, low, leg.Ratio), worth(leg, high, leg.Ratio)
		least[i], most[i] = least[i+1]+min(a, b), most[i+1]+max(a, b)
	}
	prices := make([]protocol.Price, len(legs))
	var try func(i int, left int64) bool
	try = func(i int, left int64) bool {
		if left < least[i] || left > most[i] {
			return false
		}
		if i == len(legs) {
			return validLegPrices(legs, books, prices)
		}
		perCent := worth(legs[i], 1, legs[i].Ratio)
		a, b := protocol.Price((left-most[i+1])/perCent), protocol.Price((left-least[i+1])/perCent)
		low, high := books[legs[i].Symbol].legRange(legs[i])
		for prices[i] = max(low, min(a, b)); prices[i] <= min(high, max(a, b)); prices[i]++ {
			if try(i+1, left-perCent*int64(prices[i])) {
				return true
			}
		}
		return false
	}
	return try(0, 100*int64(net))
}
