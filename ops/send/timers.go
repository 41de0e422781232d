package send

import (
	"context"
	"slices"

	"strikebook/client"
	"strikebook/protocol"
)

// auctions holds the running auctions that the file's commands have a part in.
type auctions map[int64]bool

func (a auctions) note(events []protocol.Event) {
	for i := range events {
		switch e := &events[i]; e.Kind {
		case protocol.EventAuctionStarted, protocol.EventAuctionJoined:
			a[e.Auction] = true
		case protocol.EventAuctionEnded:
			delete(a, e.Auction)
		}
	}
}

func (a auctions) timedBy(e protocol.Event) bool {
	return a[e.Auction] && (e.Kind == protocol.EventAuctionEnded || e.Kind == protocol.EventAuctionExtended)
}

// sendAfterTimers sends a line that has waited. If one of the file's auctions
// ran out meanwhile, the leader's own tick ended it and no reply tells of that.
// So the outcome is fetched from the feed, and printed in its place.
func (r *run) sendAfterTimers(ctx context.Context, line protocol.Line) error {
	var reply protocol.Reply
	if err := r.send(ctx, line, func(got protocol.Reply) { reply = got }); err != nil {
		return err
	}
	if err := r.stream.Flush(ctx); err != nil {
		return err
	}
	defer r.show(reply)
	if reply.Seq <= r.Seq+1 {
		return nil
	}
	var command []protocol.Event
	printIfOurs := func() {
		if slices.ContainsFunc(command, r.auctions.timedBy) {
			r.print(command)
		}
		command = command[:0]
	}
	for event, err := range r.client.Events(ctx, client.Feed{From: protocol.Cursor{Seq: r.Seq + 1}, To: reply.Seq - 1}) {
		if err != nil {
			return err
		}
		if len(command) > 0 && command[0].Seq != event.Seq {
			printIfOurs()
		}
		command = append(command, event.Event)
	}
	printIfOurs()
	return nil
}
