package matching

import "strikebook/protocol"

// Limits on what the exchange holds. A command that would pass one is refused
// with the code limit_reached.
const (
	maxClasses    = 10_000
	maxSeries     = 1_000_000 // in all classes together
	maxLiveOrders = 5_000_000 // with quote entries and responses
	maxResponses  = 10_000    // to one auction
	// maxAllOrNone is for the live aon orders of one strategy. Where those of its
	// two sides overlap, each change in a leg may try every one against the rest.
	maxAllOrNone = 1_000
)

// limits holds those figures where a test can lower them.
type limits struct{ classes, series, live, responses, allOrNone int }

var defaultLimits = limits{maxClasses, maxSeries, maxLiveOrders, maxResponses, maxAllOrNone}

func (x *Exchange) checkRoom(orders int) *refusal {
	if x.live+orders > x.limits.live {
		return refuse(protocol.CodeLimitReached,
			"the exchange holds its limit of %d live orders, quote entries and responses; cancel some first", x.limits.live)
	}
	return nil
}

func (x *Exchange) checkRoomForAllOrNone(s *strategy) *refusal {
	if s.aonOrders >= x.limits.allOrNone {
		return refuse(protocol.CodeLimitReached, "this strategy takes no more aon orders, of which the limit is %d; leave aon out, or send a fok", x.limits.allOrNone)
	}
	return nil
}

func checkQty(code protocol.Code, field string, qty, most int64) *refusal {
	if qty < 1 || qty > most {
		return refuse(code, "%s is %d; it must be from 1 to %d", field, qty, most)
	}
	return nil
}

func checkPrice(field string, p price) *refusal {
	if p < 1 || p > protocol.MaxPrice {
		return refuse(protocol.CodeBadPrice, "%s is %s; it must be from 0.01 to %s", field, p, protocol.MaxPrice)
	}
	return nil
}

// checkNetPrice allows zero and credits.
func checkNetPrice(field string, p, increment price) *refusal {
	switch {
	case p < -protocol.MaxPrice || p > protocol.MaxPrice:
		return refuse(protocol.CodeBadPrice, "%s is %s; it must be from %s to %s", field, p, -protocol.MaxPrice, protocol.MaxPrice)
	case p%increment != 0:
		return refuse(protocol.CodeBadIncrement, "%s is %s; it must be a multiple of %s", field, p, increment)
	}
	return nil
}
