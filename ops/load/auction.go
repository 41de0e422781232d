package load

import (
	"context"
	"fmt"
	"time"

	"strikebook/client"
	"strikebook/protocol"
)

// AuctionOutcome waits for an auction that started at seq from, and returns
// the events of the command that ended it. It must end on its timer, and must
// still have been running at the time of a fault.
func AuctionOutcome(ctx context.Context, c *client.Client, auction int64, from uint64, fault time.Time) ([]protocol.Event, error) {
	var end protocol.Event
	for e, err := range c.Events(ctx, client.Feed{From: protocol.Cursor{Seq: from}, Kinds: []protocol.EventKind{protocol.EventAuctionEnded}}) {
		if err != nil {
			return nil, err
		}
		if end = e.Event; end.Auction == auction {
			break
		}
	}
	if end.Reason != protocol.ReasonTimer || end.At < protocol.TimeOf(fault) {
		return nil, fmt.Errorf("auction %d ended at %s (%s), and not on its timer after the fault", auction, end.At, end.Reason)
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
