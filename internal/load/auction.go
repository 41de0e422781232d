package load

import (
	"context"
	"errors"
	"fmt"
	"time"

	"strikebook/client"
	"strikebook/protocol"
)

// ErrLate means that an auction was over before what had to happen during it, as
// on a busy machine. The rules allow three seconds at most, so the cure is
// another auction.
var ErrLate = errors.New("the auction ended too soon")

// Respond answers an auction, or gives ErrLate.
func Respond(ctx context.Context, c *client.Client, response *protocol.Respond) error {
	reply, err := Apply(ctx, c, response)
	if refusal := reply.Rejection(); refusal != nil && refusal.Code == protocol.CodeUnknownAuction {
		return ErrLate
	}
	return err
}

// AuctionStart returns the event by which a command started an auction.
func AuctionStart(reply protocol.Reply) (protocol.Event, error) {
	for _, e := range reply.Events {
		if e.Kind == protocol.EventAuctionStarted {
			return e, nil
		}
	}
	return protocol.Event{}, fmt.Errorf("the order at seq %d started no auction", reply.Seq)
}

// AuctionOutcome waits for an auction to end on its timer, and returns the events
// of the command that ended it. It gives ErrLate if that was before a fault.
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
	if end.Reason != protocol.ReasonTimer {
		return nil, fmt.Errorf("auction %d ended at %s (%s), and not on its timer", end.Auction, end.At, end.Reason)
	}
	if end.At < protocol.TimeOf(fault) {
		return nil, ErrLate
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
