package story

import (
	"fmt"
	"strings"

	"strikebook/internal/cli"
	"strikebook/internal/explain"
	"strikebook/protocol"
)

// Moment is one line of a timeline.
type Moment struct {
	Seq   uint64        `json:"seq"`
	At    protocol.Time `json:"at"`
	Kind  MomentKind    `json:"kind"`
	Party explain.Party `json:"party,omitzero"`
	Text  string        `json:"text"`
}

// MomentKind says what a moment is about.
type MomentKind string

// The values of MomentKind.
const (
	MomentAuction  MomentKind = "auction"  // its start, extension or end
	MomentOrder    MomentKind = "order"    // an order arrives, or something becomes of it
	MomentResponse MomentKind = "response" // the same for a response
	MomentRefusal  MomentKind = "refusal"
	MomentMarket   MomentKind = "market" // a market or a setting that bears on the auction changes
	MomentFill     MomentKind = "fill"
	MomentNoFill   MomentKind = "no fill" // there was a trade within the order's reach, and it got none
)

// timeline is moments in order, up to a limit.
type timeline struct {
	Moments []Moment `json:"timeline"`
	// Omitted counts the moments that were over the limit.
	Omitted int `json:"omitted,omitempty"`

	minor int
}

// Limits on a timeline. Minor moments have a lower one, so that a busy market
// cannot crowd out the rest.
const (
	maxMoments      = 20_000
	maxMinorMoments = 100
)

// add makes one line of all that one command did to one order.
func (t *timeline) add(m Moment) {
	if n := len(t.Moments); n > 0 && m.Party != (explain.Party{}) {
		if last := &t.Moments[n-1]; last.Seq == m.Seq && last.At == m.At && last.Party == m.Party && last.Kind == m.Kind && m.Kind != MomentFill {
			last.Text += " " + m.Text
			return
		}
	}
	minor := m.Kind == MomentMarket || m.Kind == MomentNoFill
	if minor {
		t.minor++
	}
	if len(t.Moments) >= maxMoments || minor && t.minor > maxMinorMoments {
		t.Omitted++
		return
	}
	t.Moments = append(t.Moments, m)
}

func noteMoment(n *explain.Note, kind MomentKind) Moment {
	return Moment{Seq: n.Seq, At: n.At, Kind: kind, Party: n.Order, Text: ruled(n)}
}

// eventMoment words an event about an order or a response.
func eventMoment(s *Step, e *protocol.Event, kind MomentKind, terms string) Moment {
	m := Moment{Seq: e.Seq, At: e.At, Kind: kind, Party: owner(e)}
	switch e.Kind {
	case protocol.EventAccepted:
		m.Text = "Arrives: " + terms + "."
	case protocol.EventReplaced:
		m.Text = "Is changed to " + terms + "."
	case protocol.EventRested:
		m.Text = fmt.Sprintf("%d rest in the book.", e.Leaves)
	case protocol.EventCancelled:
		m.Text = fmt.Sprintf("%d are cancelled (%s).", e.Qty, e.Reason)
	case protocol.EventRouted:
		m.Text = fmt.Sprintf("%d are parked at %s (%s).", e.Qty, e.To, e.Reason)
	case protocol.EventLinkageFilled:
		m.Text = fmt.Sprintf("%d are filled at another exchange, at %s.", e.Qty, e.Price.Value)
	case protocol.EventResponseExpired:
		m.Text = fmt.Sprintf("%d expire with auction %d.", e.Qty, e.Auction)
	case protocol.EventAuctionJoined:
		m.Text = fmt.Sprintf("Joins auction %d.", e.Auction)
	case protocol.EventComplexFill:
		m.Text = fmt.Sprintf("Trades %d at %s in its own terms, outside the auction.", e.Qty, e.Price.Value)
	case protocol.EventRejected:
		m.Kind, m.Text = MomentRefusal, fmt.Sprintf("Its %s command is refused: %s (%s).", s.Command.Type(), e.Message, e.Code)
	}
	if e.Qty == 1 && e.Kind != protocol.EventRested || e.Leaves == 1 && e.Kind == protocol.EventRested {
		m.Text = strings.NewReplacer("1 rest ", "1 rests ", "1 are ", "1 is ", "1 expire ", "1 expires ").Replace(m.Text)
	}
	return m
}

// viewOf gives the terms in an accepted, rested or replaced event as a view has them.
func viewOf(e *protocol.Event) protocol.OrderView {
	return protocol.OrderView{
		Firm: e.Firm, ID: e.ID, Origin: e.Origin, Symbol: e.Symbol, Legs: e.Legs, Side: e.Side,
		Price: e.Price, Qty: e.Qty, TIF: e.TIF, AON: e.AON, Attributable: e.Attributable, Auction: e.Auction,
	}
}

// onStrategy restates a complex order as buying or selling its canonical
// strategy, whose first leg is bought. Any other order is left as it is.
func onStrategy(o protocol.OrderView) protocol.OrderView {
	if o.Side == 0 && len(o.Legs) > 0 {
		if o.Side = o.Legs[0].Side; o.Side == protocol.Sell {
			o.Price.Value = -o.Price.Value
		}
	}
	return o
}

// terms gives an order without its instrument: "sell 10 at 1.08, gtc, customer".
func terms(o protocol.OrderView) string {
	text := cli.Phrase(o.Side.String(), fmt.Sprint(o.Qty), cli.When(o.Side == 0 && len(o.Legs) > 0, cli.When(o.Qty == 1, "unit")+cli.When(o.Qty != 1, "units")))
	if o.Price.Set {
		text += " at " + o.Price.Value.String()
	} else if o.Place != protocol.PlaceResponse {
		text += " at the market"
	}
	for _, more := range []string{cli.When(o.TIF != protocol.Day, o.TIF.String()), cli.When(o.AON, "all or none"), o.Origin.String()} {
		text += cli.When(more != "", ", "+more)
	}
	return text
}

func instrument(symbol string, legs []protocol.Leg) string { return symbol + cli.Legs(legs) }
