package legprice

// This file solves ratio[0]*price[0] + ratio[1]*price[1] + ... = net in whole
// cents, with each price in a span.
//
// Let R be the largest ratio. Division gives prices that miss net by a gap
// below R. If any solution exists, one exists within 2R one-cent moves of
// those. For take the nearest, and make its moves in this order: one that
// raises the total while the total is short of net, one that lowers it while it
// is over. The total stays within R of net, and never repeats, or the moves in
// between could be left out for a nearer solution. So there are fewer than 2R
// moves, any subset of them changes the total by less than R*R, and a table of
// reachable totals of that width finds them.

// term is one leg of the equation.
type term struct {
	ratio int64
	aim   int64 // the price to stay near
	span
}

// room returns how many cents the leg can move from price to push the total
// in a direction (+1 or -1), and the sign of that move.
func (t *term) room(price, direction int64) (cents, step int64) {
	if t.ratio*direction > 0 {
		return t.high - price, 1
	}
	return price - t.low, -1
}

func solve(terms []term, net int64, prices []int64) bool {
	gap := net
	for i, t := range terms {
		if t.low > t.high {
			return false
		}
		prices[i] = min(max(t.aim, t.low), t.high)
		gap -= t.ratio * prices[i]
	}
	gap, inReach := spread(terms, gap, prices)
	return inReach && (gap == 0 || closeGap(terms, gap, prices))
}

// spread moves every leg by the same fraction of its room, and returns what is
// left of the gap: less than the largest ratio.
func spread(terms []term, gap int64, prices []int64) (left int64, inReach bool) {
	if gap == 0 {
		return 0, true
	}
	direction := gap / abs(gap)
	var reach int64
	for i := range terms {
		room, _ := terms[i].room(prices[i], direction)
		reach += abs(terms[i].ratio) * room
	}
	if abs(gap) > reach {
		return 0, false
	}
	left = abs(gap)
	for i := range terms {
		room, step := terms[i].room(prices[i], direction)
		// At the limits the product is 1.6e19, which only a uint64 holds.
		cents := int64(uint64(abs(gap)) * uint64(room) / uint64(reach))
		prices[i] += step * cents
		left -= abs(terms[i].ratio) * cents
	}
	for i := range terms { // hand out what rounding down left over
		if room, step := terms[i].room(prices[i], direction); room > 0 && abs(terms[i].ratio) <= left {
			prices[i] += step
			left -= abs(terms[i].ratio)
		}
	}
	return direction * left, true
}

// closeGap looks for small moves that change the total by exactly gap.
func closeGap(terms []term, gap int64, prices []int64) bool {
	var largest int64
	for _, t := range terms {
		largest = max(largest, abs(t.ratio))
	}
	zero, maxMove := largest*largest, 2*largest

	// Row i holds the changes that the first i legs can make, offset by zero.
	var small [2 * (MaxLegs + 1)]uint64 // enough for ratios up to 7
	table, words := bitset(small[:]), int(2*zero/64+1)
	if size := words * (len(terms) + 1); size > len(small) {
		table = make(bitset, size)
	}
	row := func(i int) bitset { return table[i*words : (i+1)*words] }
	row(0).add(zero)
	for i, t := range terms {
		next := row(i + 1)
		copy(next, row(i))
		next.addMultiples(t.ratio, min(t.high-prices[i], maxMove))
		next.addMultiples(-t.ratio, min(prices[i]-t.low, maxMove))
	}

	change := zero + gap
	if !row(len(terms)).has(change) {
		return false
	}
	for i := len(terms) - 1; i >= 0; i-- {
		var move int64
		for !terms[i].holds(prices[i]+move) || !row(i).has(change-terms[i].ratio*move) {
			move = nextOutward(move)
		}
		prices[i] += move
		change -= terms[i].ratio * move
	}
	return true
}

// nextOutward counts 0, 1, -1, 2, -2, ...
func nextOutward(n int64) int64 {
	if n > 0 {
		return -n
	}
	return 1 - n
}

func abs(n int64) int64 { return max(n, -n) }
