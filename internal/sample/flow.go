package sample

import (
	"time"

	"strikebook/protocol"
)

// Flow is endless, gentle trading on the sample market: about a command a
// second, and an auction every few seconds. Its orders are those of the firms
// SIM1 to SIM3, FB1 and the market-makers.
type Flow struct {
	round   []protocol.Line
	next    int
	auction int64 // the last that the flow started
}

// NewFlow returns a flow for the market that Market gives at the same time.
func NewFlow(now time.Time) *Flow { return &Flow{round: read("round.jsonl", roundFile, now)} }

// Next returns a command, and how long to wait before sending it.
func (f *Flow) Next() (time.Duration, protocol.Command) {
	line := f.round[f.next]
	f.next = (f.next + 1) % len(f.round)
	if written, ok := line.Command.Body.(*protocol.Respond); ok {
		response := *written
		response.Auction = f.auction
		line.Command.Body = &response
	}
	return line.After.Value, line.Command
}

// Watch takes the events of the reply to each of the flow's commands, from
// which it learns the numbers of its auctions.
func (f *Flow) Watch(events []protocol.Event) {
	for i := range events {
		if events[i].Kind == protocol.EventAuctionStarted {
			f.auction = events[i].Auction
		}
	}
}
