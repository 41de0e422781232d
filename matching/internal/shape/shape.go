// Package shape says what a set of legs is, apart from any market: its type
// (rule 7.1), whether the complex book takes it (rule 6.2), and the sign of its
// value at expiry (rule 8.3).
//
// Every function takes two or more legs in canonical order: options by expiry,
// calls before puts, then strike, and the stock last.
package shape

import (
	"fmt"

	"strikebook/protocol"
)

// Leg is an instrument with a ratio: positive if bought, and in lots for the stock.
type Leg struct {
	protocol.Instrument
	Ratio int64
}

func (l Leg) size() int64 { return max(l.Ratio, -l.Ratio) }

// Type names the strategy.
func Type(legs []Leg) protocol.StrategyType {
	switch {
	case legs[len(legs)-1].IsStock():
		return protocol.StrategyStockOption
	case len(legs) == 2:
		return pairType(legs[0], legs[1])
	case len(legs) == 3 && isButterfly(legs):
		return protocol.StrategyButterfly
	case len(legs) == 4 && isBox(legs):
		return protocol.StrategyBox
	}
	return protocol.StrategyOther
}

func pairType(a, b Leg) protocol.StrategyType {
	opposed, even := (a.Ratio > 0) != (b.Ratio > 0), a.size() == b.size()
	oneExpiry, oneStrike := a.Expiry == b.Expiry, a.Strike == b.Strike
	switch {
	case a.Right == b.Right && opposed:
		switch {
		case !even:
			return protocol.StrategyRatio
		case oneExpiry:
			return protocol.StrategyVertical
		case oneStrike:
			return protocol.StrategyCalendar
		}
		return protocol.StrategyDiagonal
	case a.Right != b.Right && even && oneExpiry:
		switch {
		case opposed:
			return protocol.StrategyCombination
		case oneStrike:
			return protocol.StrategyStraddle
		}
		return protocol.StrategyStrangle
	}
	return protocol.StrategyOther
}

func isButterfly(legs []Leg) bool {
	low, body, high := legs[0], legs[1], legs[2]
	return oneRightAndExpiry(legs) && low.Ratio == high.Ratio && body.Ratio == -2*low.Ratio &&
		body.Strike-low.Strike == high.Strike-body.Strike
}

func isBox(legs []Leg) bool {
	isCombination := func(call, put Leg) bool {
		return call.Strike == put.Strike && pairType(call, put) == protocol.StrategyCombination
	}
	return pairType(legs[0], legs[1]) == protocol.StrategyVertical &&
		isCombination(legs[0], legs[2]) && isCombination(legs[1], legs[3])
}

func oneRightAndExpiry(legs []Leg) bool {
	for _, l := range legs {
		if l.Right != legs[0].Right || l.Expiry != legs[0].Expiry {
			return false
		}
	}
	return true
}

// What the complex book takes.
const (
	maxBookLegs        = 4
	maxRatioSpread     = 3
	maxContractsPerLot = 8
)

// Ineligible says why the complex book does not take the legs, or is empty if it does.
func Ineligible(legs []Leg) string {
	if len(legs) > maxBookLegs {
		return fmt.Sprintf("it has %d legs, and the complex book takes at most %d", len(legs), maxBookLegs)
	}
	options, stock := legs, legs[len(legs)-1]
	if stock.IsStock() {
		options = legs[:len(legs)-1]
	}
	smallest, largest, contracts := options[0].size(), int64(0), int64(0)
	for _, l := range options {
		smallest, largest, contracts = min(smallest, l.size()), max(largest, l.size()), contracts+l.size()
	}
	switch {
	case largest > maxRatioSpread*smallest:
		return fmt.Sprintf("its ratios run from %d to %d, and the complex book takes at most 1 to %d", smallest, largest, maxRatioSpread)
	case !stock.IsStock():
		return ""
	case contracts > maxContractsPerLot*stock.size():
		return fmt.Sprintf("it has %d contracts to %d shares, and the complex book takes at most %d to each 100", contracts, 100*stock.size(), maxContractsPerLot)
	}
	for _, l := range options {
		if bullish := (l.Ratio > 0) == (l.Right == protocol.Call); bullish == (stock.Ratio > 0) {
			return fmt.Sprintf("%s goes the same way as the stock, and the complex book takes bought stock only with sold calls and bought puts, or the reverse", l.Instrument)
		}
	}
	return ""
}

// Natural returns 1 if the legs' value at expiry is never negative, -1 if it is
// never positive, and otherwise 0. It is 0 too unless the legs are all calls or
// all puts of one expiry.
func Natural(legs []Leg) int {
	if !oneRightAndExpiry(legs) {
		return 0
	}
	var gains, loses bool
	see := func(v int64) { gains, loses = gains || v > 0, loses || v < 0 }

	// The value is straight between strikes, so its ends and corners tell all.
	see(valueAt(legs, 0))
	slope := int64(0)
	for _, l := range legs {
		see(valueAt(legs, l.Strike))
		slope += l.Ratio
	}
	if legs[0].Right == protocol.Call {
		see(slope)
	}
	switch {
	case !loses:
		return 1
	case !gains:
		return -1
	}
	return 0
}

func valueAt(legs []Leg, underlying int64) (value int64) {
	for _, l := range legs {
		intrinsic := underlying - l.Strike
		if l.Right == protocol.Put {
			intrinsic = -intrinsic
		}
		value += l.Ratio * max(intrinsic, 0)
	}
	return value
}
