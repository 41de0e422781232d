package load

import (
	"context"
	"fmt"
	"time"

	"strikebook/client"
	"strikebook/protocol"
)

// AuctionStart returns the event by which a command started an auction.
func AuctionStart(reply protocol.Reply) (protocol.Event, error) {
	for _, e := range reply.Events {
		if e.Kind == protocol.EventAuctionStarted {
			return e, nil
		}
	}
	return protocol.Event{}, fmt.Errorf("the order at seq %d started no auction", reply.Seq)
}

// AuctionOutcome waits for an auction to end, and returns the
// events of the command that ended it. It must end on its timer, and must
// still have been running at the time of a fault.
func AuctionOutcome(ctx context.Context, c *client.Client, started protocol.Event, fault time.Time) ([]protocol.Event, error) {
	var end protocol.Event
	for e, err := range c.Events(ctx, client.Feed{From: protocol.Cursor{Seq: started.Seq}, Kinds: []protocol.EventKind{protocol.EventAuctionEnded}}) {
		if err != nil {
			return nil, err
		}
		if end = e.Event; end.Auction == started.Auction {
			break
		}
	}
	if end.Reason != protocol.ReasonTimer || end.At < protocol.TimeOf(fault) {
		return nil, fmt.Errorf("auction %d ended at %s (%s), and not on its timer after the fault", end.Auction, end.At, end.Reason)
	}
	var events []protocol.Event
	for e, err := range c.Events(ctx, client.Feed{From: protocol.Cursor{Seq: end.Seq}, To: end.Seq}) {
		if err != nil {
			return nil, err
		}
		events = append(events, e.Event)
	}
	return events, nil
}
