package fixmsg

import "strikebook/protocol"

// codes spells the values of one of protocol's enumerations, by their number.
type codes[T ~uint8] []string

var (
	sides         = codes[protocol.Side]{protocol.Buy: "1", protocol.Sell: "2"}
	rights        = codes[protocol.Right]{protocol.Put: "0", protocol.Call: "1"}
	timesInForce  = codes[protocol.TIF]{protocol.Day: "0", protocol.GTC: "1", protocol.IOC: "3", protocol.FOK: "4"}
	origins       = codes[protocol.Origin]{protocol.Customer: "C", protocol.BrokerDealer: "B", protocol.MarketMaker: "M"}
	auctionKinds  = codes[protocol.AuctionKind]{protocol.AuctionCOA: "C", protocol.AuctionHAL: "H", protocol.AuctionGroup: "G"}
	contingencies = codes[protocol.Contingency]{protocol.ContingencyAON: "A", protocol.ContingencyFOK: "F", protocol.ContingencyIOC: "I"}
)

// value gives zero for an absent tag. The dictionary has refused any other code.
func (c codes[T]) value(code string) T {
	for i := range c {
		if c[i] == code {
			return T(i)
		}
	}
	return 0
}

func (c codes[T]) code(value T) string {
	if int(value) < len(c) {
		return c[value]
	}
	return ""
}

func (f fields) origin() protocol.Origin {
	if f.text(tagRule80A) == "F" { // a firm's own account
		return protocol.BrokerDealer
	}
	return origins.value(f.text(tagRule80A))
}

// The reasons that FIX has for the exchange's refusals. All others are 99, and
// the text always starts with the exchange's own code.
var (
	orderReasons = map[protocol.Code]string{
		protocol.CodeUnknownSymbol: "1", protocol.CodeUnknownClass: "1", protocol.CodeHalted: "2", protocol.CodeClosed: "2",
		protocol.CodeLimitReached: "3", protocol.CodeUnknownOrder: "5", protocol.CodeDuplicateID: "6",
	}
	cancelReasons     = map[protocol.Code]string{protocol.CodeCommitted: "0", protocol.CodeUnknownOrder: "1", protocol.CodeDuplicateID: "6"}
	massCancelReasons = map[protocol.Code]string{protocol.CodeUnknownClass: "2"}
	quoteReasons      = map[protocol.Code]string{
		protocol.CodeUnknownSymbol: "1", protocol.CodeUnknownClass: "1", protocol.CodeHalted: "2", protocol.CodeClosed: "2",
		protocol.CodeLimitReached: "3", protocol.CodeBadPrice: "8", protocol.CodeBadIncrement: "8", protocol.CodeNotAppointed: "9",
	}
)

const otherRefusal = "99"
