// Package legprice splits the net price of a trade between two complex orders
// into a price for each leg (rule 6.3).
//
// The rule says that the trade must happen whenever valid prices exist, so the
// search is complete. Its cost depends on the number of legs and on the largest
// ratio, never on the size of a price or the width of a market.
package legprice

// The limits of Find's input.
const (
	MaxLegs  = 16
	MaxRatio = 100
	MaxPrice = 1_000_000_00 // cents; also the highest price that Find gives a leg
)

// Leg is one leg of the trade, with its market in cents.
type Leg struct {
	// Ratio is positive for a leg bought and negative for one sold. The
	// stock's is in lots.
	Ratio int64
	// Bid and Ask are zero for an empty side. The stock's are the better of
	// its book's and the away market's.
	Bid, Ask                     int64
	CustomerAtBid, CustomerAtAsk bool
	Stock                        bool
}

// Find reports whether the legs have valid prices that add up to net, and if so
// writes them to prices, which is as long as legs. They lie near the midpoints,
// and are the same for the buyer's terms as for the seller's.
func Find(legs []Leg, net int64, prices []int64) bool {
	var storage [MaxLegs]term
	terms := storage[:len(legs)]
	sign := int64(1)
	if legs[0].Ratio < 0 {
		sign = -1
	}
	for i := range legs {
		leg := &legs[i]
		if leg.hasNoPrice() {
			return false
		}
		terms[i] = term{ratio: sign * leg.Ratio, aim: leg.midpoint(), span: leg.atOrInside()}
	}
	if !solve(terms, sign*net, prices) {
		return false
	}
	return respectsCustomers(legs, prices) || solveAroundCustomers(legs, terms, sign*net, prices)
}

// Range returns net prices outside which Find finds nothing. If it finds
// nothing at all, low may be above high.
func Range(legs []Leg) (low, high int64) {
	for i := range legs {
		if legs[i].hasNoPrice() {
			return 1, 0
		}
		s, ratio := legs[i].atOrInside(), legs[i].Ratio
		low, high = low+min(ratio*s.low, ratio*s.high), high+max(ratio*s.low, ratio*s.high)
	}
	return low, high
}

// hasNoPrice reports whether the leg is a stock whose market is one-sided or crossed.
func (l *Leg) hasNoPrice() bool { return l.Stock && (l.Bid == 0 || l.Bid > l.Ask) }

// solveAroundCustomers tries each way in which prices can respect customers:
// one option leg is strictly inside its market, or none is at a customer's price.
func solveAroundCustomers(legs []Leg, terms []term, net int64, prices []int64) bool {
	for i := range legs {
		if legs[i].Stock {
			continue
		}
		terms[i].span = legs[i].strictlyInside()
		if solve(terms, net, prices) {
			return true
		}
		terms[i].span = legs[i].atOrInside()
	}
	for i := range legs {
		terms[i].span = legs[i].clearOfCustomers()
	}
	return solve(terms, net, prices)
}

func respectsCustomers(legs []Leg, prices []int64) bool {
	clearOfAll := true
	for i := range legs {
		if !legs[i].Stock && legs[i].strictlyInside().holds(prices[i]) {
			return true
		}
		clearOfAll = clearOfAll && legs[i].clearOfCustomers().holds(prices[i])
	}
	return clearOfAll
}

// span is the prices from low to high, both included.
type span struct{ low, high int64 }

func (s span) holds(price int64) bool { return s.low <= price && price <= s.high }

func (l *Leg) atOrInside() span { return l.within(false, false) }

func (l *Leg) strictlyInside() span { return l.within(true, true) }

func (l *Leg) clearOfCustomers() span {
	return l.within(l.CustomerAtBid && !l.Stock, l.CustomerAtAsk && !l.Stock)
}

func (l *Leg) within(aboveBid, belowAsk bool) span {
	s := span{low: l.Bid, high: l.Ask}
	if aboveBid || l.Bid == 0 {
		s.low++
	}
	if l.Ask == 0 {
		s.high = MaxPrice
	} else if belowAsk {
		s.high--
	}
	return s
}

// midpoint is the bid where there is no offer to measure from.
func (l *Leg) midpoint() int64 { return (l.Bid + max(l.Ask, l.Bid)) / 2 }
