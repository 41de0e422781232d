package matching

import "strikebook/protocol"

// Limits and levels are signed prices: what their owner would pay. An offer at
// 1.20 is -1.20. So higher is better on either side, and a level at p costs
// whoever takes it -p. A complex order's own net price is already of this kind.
type price = protocol.Price

const (
	// anyPrice is the limit of a market order.
	anyPrice price = 1 << 48
	// noPrice is the best price of an empty side. Nothing meets it, and it can
	// be multiplied by all of a strategy's ratios without overflow.
	noPrice price = -1 << 50
)

// signed turns a quoted price into what that side would pay, and back.
func signed(side protocol.Side, p price) price {
	// Buy is 1 and Sell is 2. Sides come in no order that a branch could predict.
	return p * price(3-2*int(side))
}

// meets reports whether signed prices of opposite sides can trade.
func meets(a, b price) bool { return a+b >= 0 }

// bySide holds one T for buyers and one for sellers.
type bySide[T any] [2]T

func (b *bySide[T]) of(side protocol.Side) *T      { return &b[side&1] }
func (b *bySide[T]) against(side protocol.Side) *T { return &b[side>>1&1] }

var bothSides = [...]protocol.Side{protocol.Buy, protocol.Sell}

func bidOrAsk(side protocol.Side) string {
	if side == protocol.Buy {
		return "bid"
	}
	return "ask"
}
