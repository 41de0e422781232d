package story

import (
	"fmt"
	"slices"
	"time"

	"strikebook/internal/cli"
	"strikebook/internal/explain"
	"strikebook/matching"
	"strikebook/protocol"
	"strikebook/state"
)

// How far past an auction's end a story looks for responses that came too late.
const (
	lateWithin         = 3 * time.Second
	lateWithinCommands = 50_000
)

// Closed reports whether a command comes too long after an auction's end to be part of its story.
func Closed(endSeq uint64, endAt protocol.Time, a *state.Applied) bool {
	return a.At.Sub(endAt) > lateWithin || a.Reply.Seq > endSeq+lateWithinCommands
}

// Auction is the story of one auction.
type Auction struct {
	Number int64                `json:"auction"`
	Kind   protocol.AuctionKind `json:"kind"`
	// Start is missing if the auction began before the history held, and End if
	// it outlasts that. Each has the markets as they were.
	Start  *explain.Note   `json:"start,omitempty"`
	End    *explain.Note   `json:"end,omitempty"`
	Reason protocol.Reason `json:"reason,omitzero"`
	// Settings are the class's as the auction ended, or else as it was last seen.
	Settings protocol.Settings `json:"settings"`
	timeline
	// Allocation is the engine's notes from the end on, in order.
	Allocation []explain.Note `json:"allocation"`
	Fills      []Fill         `json:"fills"`
	Unfilled   []Unfilled     `json:"unfilled"`
	Check      Check          `json:"check"`

	view      protocol.AuctionView // when it was first seen
	auctioned []protocol.OrderView
	responses map[explain.Party]bool
	dropouts  []Unfilled // responses that were refused or withdrawn
	joining   protocol.OrderView
}

// NewAuction begins a story for an exchange on which the auction has yet to
// start, or is running.
func NewAuction(number int64, x *matching.Exchange) *Auction {
	a := &Auction{Number: number, responses: map[explain.Party]bool{}, Allocation: []explain.Note{}, Fills: []Fill{}}
	for _, view := range x.Auctions(true).Auctions {
		if view.Auction == number {
			a.begin(view)
			a.readSettings(x)
		}
	}
	return a
}

func (a *Auction) begin(view protocol.AuctionView) {
	a.view, a.Kind, a.auctioned = view, view.Kind, slices.Clone(view.Orders)
	for _, r := range view.Responses {
		a.responses[partyOf(r)] = true
	}
}

// Seen reports whether the story has met its auction.
func (a *Auction) Seen() bool { return a.Kind != 0 }

// Take adds a command to the story, and reports whether later ones may belong to it.
func (a *Auction) Take(s *Step) bool {
	if a.End != nil {
		if Closed(a.End.Seq, a.End.At, s.Applied) {
			return false
		}
		a.takeRefusal(s, s.Reply.Rejection())
		return true
	}
	if !a.Seen() && s.Exchange.AuctionCount() < a.Number {
		return true
	}
	for n, e := range s.inOrder() {
		switch {
		case n != nil:
			a.takeNote(n)
		case !a.Seen():
		case e.Kind == protocol.EventRejected:
			a.takeRefusal(s, e)
		case a.End == nil:
			a.takeDuring(s, e)
		default:
			a.takeAfter(s, e)
		}
	}
	if away, ok := s.Command.Body.(*protocol.Away); ok && a.End == nil && a.inMarket(away.Symbol) && s.Reply.Rejection() == nil {
		market := cli.MarketText(protocol.Market{Bid: away.Bid, Ask: away.Ask})
		a.add(Moment{Seq: s.Reply.Seq, At: s.At, Kind: MomentMarket, Text: fmt.Sprintf("%s is now %s away.", away.Symbol, market)})
	}
	// A command that ends the auction by its time changes settings only afterwards.
	if _, sets := s.Command.Body.(*protocol.Class); a.Start != nil && a.Start.Seq == s.Reply.Seq || sets && a.End == nil {
		a.readSettings(s.Exchange)
	}
	return a.Seen()
}

func (a *Auction) readSettings(x *matching.Exchange) {
	if class, err := x.Settings(a.view.Class, true); err == nil {
		a.Settings = class.Settings
	}
}

func (a *Auction) takeNote(note *explain.Note) {
	n := *note
	switch {
	case n.Auction != a.Number:
		if a.End != nil && a.isAuctioned(n.Order) && n.Kind == explain.NoteStart {
			a.add(Moment{Seq: n.Seq, At: n.At, Kind: MomentOrder, Party: n.Order, Text: fmt.Sprintf("What remains starts auction %d.", n.Auction)})
		}
	case n.Kind == explain.NoteStart:
		a.Start = &n
		a.begin(n.Scene.Auction)
		a.add(noteMoment(&n, MomentAuction))
	case n.Kind == explain.NoteEnd:
		a.End = &n
		a.add(Moment{Seq: n.Seq, At: n.At, Kind: MomentAuction, Text: ruled(&n)})
	case a.End != nil:
		a.Allocation = append(a.Allocation, n)
	case n.Kind == explain.NoteUnrelated, n.Kind == explain.NoteDecision:
		a.add(noteMoment(&n, MomentOrder))
	}
}

// takeDuring takes an event from while the auction runs.
func (a *Auction) takeDuring(s *Step, e *protocol.Event) {
	at := Moment{Seq: e.Seq, At: e.At, Kind: MomentMarket}
	switch {
	case e.Kind == protocol.EventAuctionExtended && e.Auction == a.Number:
		at.Kind, at.Text = MomentAuction, fmt.Sprintf("The allocation period begins, and lasts until %s.", cli.Clock(e.Ends))
	case e.Kind == protocol.EventBBO && a.inMarket(e.Symbol):
		at.Text = "The displayed market is now " + cli.EventText(e) + "."
	case e.Kind == protocol.EventTrade && e.Symbol == a.view.Symbol:
		at.Text = "Others trade " + cli.EventText(e) + "."
	case e.Kind == protocol.EventConfigured && e.Change.Class == a.view.Class && e.Change.Settings != nil:
		settings, _ := e.Change.Settings.MarshalJSON() // it cannot fail
		at.Text = fmt.Sprintf("The class's settings change: %s.", settings)
	case e.ID != "" && a.isOnInstrument(e):
		a.takeOrder(s, e)
	}
	if at.Text != "" {
		a.add(at)
	}
}

// takeOrder takes an event about an order or a response on the auction's instrument.
func (a *Auction) takeOrder(s *Step, e *protocol.Event) {
	party, kind, order := owner(e), MomentOrder, viewOf(e)
	switch {
	case e.Kind == protocol.EventAccepted && e.Auction == a.Number:
		a.responses[party] = true
	case e.Kind == protocol.EventAccepted, e.Kind == protocol.EventReplaced:
		a.joining = order
	case e.Kind == protocol.EventAuctionJoined && e.Auction == a.Number:
		if partyOf(a.joining) != party { // it came from a desk
			a.joining = order
		}
		a.joining.Qty = e.Qty
		a.auctioned = append(a.auctioned, a.joining)
	}
	if a.responses[party] && e.Auction == a.Number {
		kind, order.Place = MomentResponse, protocol.PlaceResponse
	} else if e.Auction != a.Number && a.Kind == protocol.AuctionHAL {
		kind = MomentMarket // the rest of a busy book
	}
	m := eventMoment(s, e, kind, terms(onStrategy(order)))
	if a.add(m); kind == MomentResponse && e.Kind == protocol.EventCancelled {
		a.dropouts = append(a.dropouts, Unfilled{Party: party, Why: fmt.Sprintf("It was withdrawn at seq %d.", e.Seq)})
	}
}

// takeAfter takes an event that follows the end, in the same command.
func (a *Auction) takeAfter(s *Step, e *protocol.Event) {
	if e.Kind == protocol.EventAuctionEnded && e.Auction == a.Number {
		a.Reason = e.Reason
	}
	for _, o := range a.End.Scene.Auction.Orders {
		if f, ok := s.fillOf(e, partyOf(o), len(o.Legs) > 0); ok && e.Auction == a.Number {
			a.Fills = append(a.Fills, f)
			return
		}
	}
	// An opposite order takes part among the responses, and outlives them.
	tookPart := slices.ContainsFunc(a.End.Scene.Auction.Responses, func(o protocol.OrderView) bool {
		return partyOf(o) == owner(e) && o.Place != protocol.PlaceResponse
	})
	if (a.isAuctioned(owner(e)) || tookPart) && (e.Kind != protocol.EventComplexFill || e.Auction != a.Number) && e.Kind != protocol.EventAccepted {
		a.add(eventMoment(s, e, MomentOrder, terms(onStrategy(viewOf(e)))))
	}
}

// takeRefusal takes a rejected event, or nil.
func (a *Auction) takeRefusal(s *Step, e *protocol.Event) {
	if e == nil {
		return
	}
	respond, ok := s.Command.Body.(*protocol.Respond)
	switch party := owner(e); {
	case ok && respond.Auction == a.Number:
		sent := terms(protocol.OrderView{Side: respond.Side, Qty: respond.Qty, Price: respond.Price, Place: protocol.PlaceResponse})
		sent = cli.When(respond.Side == 0, "for ") + sent // a flash's response needs no side
		why := fmt.Sprintf("Its response (%s) is refused: %s (%s).", sent, e.Message, e.Code)
		if a.End != nil {
			why = fmt.Sprintf("Its response (%s) comes %s after the end, and is refused (%s).", sent, cli.Duration(e.At.Sub(a.End.At)), e.Code)
		}
		if a.add(Moment{Seq: e.Seq, At: e.At, Kind: MomentRefusal, Party: party, Text: why}); len(a.dropouts) < maxMoments {
			a.dropouts = append(a.dropouts, Unfilled{Party: party, Why: why})
		}
	case !ok && (a.responses[party] || a.isAuctioned(party)):
		a.add(eventMoment(s, e, MomentRefusal, ""))
	}
}

func (a *Auction) isAuctioned(p explain.Party) bool {
	return slices.ContainsFunc(a.auctioned, func(o protocol.OrderView) bool { return partyOf(o) == p })
}

// inMarket reports whether a symbol is the flashed series or one of the legs.
func (a *Auction) inMarket(symbol string) bool {
	return symbol == a.view.Symbol || slices.ContainsFunc(a.view.Legs, func(l protocol.Leg) bool { return l.Symbol == symbol })
}

// isOnInstrument reports whether an event is in the flashed series, or on either side of the strategy.
func (a *Auction) isOnInstrument(e *protocol.Event) bool {
	return e.Symbol == a.view.Symbol && slices.EqualFunc(e.Legs, a.view.Legs, func(own, canonical protocol.Leg) bool {
		return own.Symbol == canonical.Symbol && own.Ratio == canonical.Ratio && (own.Side == canonical.Side) == (e.Legs[0].Side == protocol.Buy)
	})
}
