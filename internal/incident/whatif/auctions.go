package whatif

import (
	"maps"
	"slices"

	"strikebook/protocol"
)

// auctionNumbers pairs the running auctions of the two histories. One auction
// more or fewer shifts every later number, and responses must still reach the
// auction that they were meant for.
type auctionNumbers struct {
	running [2]map[int64]*runningAuction // in each history, by its own number
}

type runningAuction struct {
	kind   protocol.AuctionKind
	symbol string
	side   protocol.Side
	legs   []protocol.Leg
	twin   int64 // its number in the other history, or zero
}

func (n *auctionNumbers) begin(running []protocol.AuctionView) {
	for h := range n.running {
		n.running[h] = map[int64]*runningAuction{}
		for _, a := range running {
			n.running[h][a.Auction] = &runningAuction{twin: a.Auction}
		}
	}
}

func (n *auctionNumbers) note(h history, events []protocol.Event) {
	for i := range events {
		switch e := &events[i]; e.Kind {
		case protocol.EventAuctionStarted:
			n.start(h, e)
		case protocol.EventAuctionEnded:
			delete(n.running[h], e.Auction)
		}
	}
}

func (n *auctionNumbers) start(h history, e *protocol.Event) {
	a := &runningAuction{kind: e.AuctionKind, symbol: e.Symbol, side: e.Side, legs: e.Legs}
	n.running[h][e.Auction] = a
	opposite := n.running[was+wouldBe-h]
	for _, number := range slices.Backward(slices.Sorted(maps.Keys(opposite))) {
		if o := opposite[number]; o.twin == 0 && o.kind == a.kind && o.symbol == a.symbol && o.side == a.side && slices.Equal(o.legs, a.legs) {
			a.twin, o.twin = number, e.Auction
			return
		}
	}
}

// renumber points a response at the twin of the auction that it names. With no
// twin running it names none, and is refused.
func (n *auctionNumbers) renumber(c *protocol.Command) {
	respond, ok := c.Body.(*protocol.Respond)
	if !ok {
		return
	}
	moved := *respond
	moved.Auction = 0
	for number, a := range n.running[wouldBe] {
		if a.twin == respond.Auction && a.twin != 0 {
			moved.Auction = number
		}
	}
	c.Body = &moved
}

// lostItsAuction reports whether renumber found no twin for a response.
func lostItsAuction(c *protocol.Command) bool {
	respond, ok := c.Body.(*protocol.Respond)
	return ok && respond.Auction == 0
}
