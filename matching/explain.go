package matching

import (
	"fmt"

	"strikebook/internal/explain"
	"strikebook/protocol"
)

// The explain functions put decisions into words for the observer. They read
// the exchange and never change it.

// Observe is for Strikebook's own incident tools, which alone can name its
// argument. It sets the observer, or with nil removes it. Results are the same
// either way.
func (x *Exchange) Observe(o explain.Observer) { x.observer = o }

func (x *Exchange) observing() bool { return x.observer != nil && !x.rehearsal.on }

func (o *order) party() explain.Party { return explain.Party{Firm: o.firm.name, ID: o.id} }

// tell completes a note about an order and hands it over.
func (x *Exchange) tell(o *order, n explain.Note) {
	n.Seq, n.At, n.I, n.Order = x.seq, x.now, int64(len(x.events)), o.party()
	switch {
	case n.Auction != 0:
	case x.within != 0:
		n.Auction = x.within
	case o.auction != nil:
		n.Auction = o.auction.number
	case o.strategy != nil && o.strategy.coa != nil:
		n.Auction = o.strategy.coa.number
	}
	x.observer(n)
}

// explain notes a decision. The caller checks observing first, so that the
// arguments cost nothing otherwise.
func (x *Exchange) explain(o *order, clause, format string, args ...any) {
	x.tell(o, explain.Note{Kind: explain.NoteDecision, Rule: clause, Text: fmt.Sprintf(format, args...)})
}

func (x *Exchange) explainRemainder(o *order, reachesAway bool) {
	b, other := o.book, bidOrAsk(o.side.Opposite())
	switch {
	case o.tif == protocol.FOK: // canFillWhole has said why
	case reachesAway:
		x.explain(o, "3.3", "Its remaining %d reach the away %s of %s, and this book has nothing more for it at that price or better.",
			o.leaves, other, signed(o.side, b.awayLimit(o.side)))
	case o.isImmediate() || o.isMarket():
		x.explain(o, "3.3", "The book has no more %ss within its reach, and it may not rest.", other)
	case b.class.Hybrid3.Value && !b.isStock && b.bettersDisplay(o.side, o.limit):
		x.explain(o, "5.1", "It would better the displayed %s in a Hybrid 3.0 class.", bidOrAsk(o.side))
	}
}

func (x *Exchange) explainExposure(incoming, loser *order) {
	var why string
	switch {
	case loser == incoming:
		why = "an agency order of its own firm, or of the firm that solicited it, has rested at this price for less than"
	case loser.solicitor == incoming.firm.name:
		why = fmt.Sprintf("the firm that solicited it holds the agency order %s, which has not rested for", incoming.party())
	default:
		why = fmt.Sprintf("it would trade with its own firm's agency order %s, and has rested for less than", incoming.party())
	}
	x.tell(incoming, explain.Note{
		Kind: explain.NoteDecision, Rule: "10", Others: []explain.Party{loser.party()},
		Text: fmt.Sprintf("%s gives way: %s %v.", loser.party(), why, incoming.class().Exposure.Value),
	})
}

func (x *Exchange) explainIneligible(o *order) {
	why := o.strategy.ineligible
	if why == "" {
		why = fmt.Sprintf("the class's cob_origins leave out %s", o.origin)
	}
	x.explain(o, "6.2", "It may not enter the complex book: %s.", why)
}

func (x *Exchange) explainPassedOver(o *order, clause string, cost price, why string, levels ...*level) {
	n := explain.Note{Kind: explain.NotePassedOver, Rule: clause, Price: protocol.Some(cost)}
	if o.book != nil {
		n.Symbol, n.Price.Value = o.book.symbol, signed(o.side, cost)
	}
	n.Text = fmt.Sprintf("The price %s is passed over: %s.", n.Price.Value, why)
	for _, l := range levels {
		for _, r := range l.everyone().appendTo(nil) {
			n.Others = append(n.Others, r.party())
		}
	}
	x.tell(o, n)
}

func (x *Exchange) explainMove(o *order, m move) {
	if !x.observing() {
		return
	}
	text := fmt.Sprintf("With %d left, its best net price is %s, against complex orders.", o.leaves, m.cost)
	if m.with == withLegs {
		text = fmt.Sprintf("With %d left, its best net price is %s, against the legs, which have %d at those prices.", o.leaves, m.cost, m.units)
	}
	x.tell(o, explain.Note{Kind: explain.NoteStep, Rule: "6.3", Text: text, Price: protocol.Some(m.cost)})
}

func (x *Exchange) explainWatch(o *order) {
	if x.observing() {
		x.tell(o, explain.Note{Kind: explain.NoteTurn, Rule: "6.4", Text: "It is the oldest resting order that can now trade, so it does so as if it had just arrived."})
	}
}
