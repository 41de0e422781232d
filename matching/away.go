package matching

import "strikebook/protocol"

// setAway takes a locked or crossed market as it comes: other exchanges make those.
func (x *Exchange) setAway(cmd *protocol.Away) *refusal {
	b, r := x.findBook(cmd.Symbol)
	if r != nil {
		return r
	}
	away := noMarket
	for i, p := range [...]protocol.Opt[price]{cmd.Bid, cmd.Ask} {
		if !p.Set {
			continue
		}
		side := bothSides[i]
		if r := checkPrice(bidOrAsk(side), p.Value); r != nil {
			return r
		}
		*away.of(side) = signed(side, p.Value)
	}
	b.away = away
	if b.isStock { // option legs ignore the away market
		x.watch.bookChanged(b)
	}
	return nil
}

func (o *order) reachesAway() bool { return o.limit >= o.book.awayLimit(o.side) }
