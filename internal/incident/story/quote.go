package story

import (
	"fmt"

	"strikebook/internal/explain"
	"strikebook/protocol"
)

// takeForQuote is Take for an entry of a quote, which lives from one quote
// command to the next. No event marks either end, so the commands do.
func (b *Biographer) takeForQuote(s *Step) bool {
	named := b.subject.NamedBy(s.Command)
	due := named // its timers come first, and belong to the quote before
	for n, e := range s.inOrder() {
		if due && placeOf(n, e) >= int64(s.Exchange.TimerEvents()) {
			due = false
			b.requote(s)
		}
		switch {
		case b.done:
			return false
		case !b.Live():
		case n != nil && n.Scene == nil && (n.Symbol == b.subject.Symbol || n.Symbol == "" && named && !due):
			b.order.takeNote(s, n)
		case e != nil && e.Symbol == b.subject.Symbol:
			b.order.takeQuoteEvent(s, e)
		}
	}
	if due {
		b.requote(s)
	}
	return !b.done
}

func placeOf(n *explain.Note, e *protocol.Event) int64 {
	if n != nil {
		return n.I
	}
	return e.I
}

// requote takes a quote command of the subject's firm in its series.
func (b *Biographer) requote(s *Step) {
	enters := b.subject.EntersBy(s.Command)
	if refusal := s.Reply.Rejection(); refusal != nil {
		stands := b.Live()
		if !stands && enters {
			b.arrive(s)
		}
		if !b.done && (stands || enters) {
			b.order.add(eventMoment(s, refusal, MomentRefusal, ""))
		}
		if !b.done && !stands && enters {
			b.order.settle(nil)
		}
		return
	}
	if b.Live() {
		b.order.endByQuote(s, enters)
	}
	if !enters {
		return
	}
	if b.arrive(s); !b.done {
		b.order.beginByQuote(s, b.subject)
	}
}

func (o *Order) beginByQuote(s *Step, subject Subject) {
	q := s.Command.Body.(*protocol.Quote)
	side, price, qty, _ := subject.entryOfQuote(q)
	o.Terms = &protocol.OrderView{
		Firm: o.Firm, ID: o.ID, Class: protocol.ClassOf(q.Symbol), Origin: protocol.MarketMaker, Symbol: q.Symbol,
		Side: side, Price: price, Qty: qty.Value, Quote: true, Manual: q.Manual, Place: protocol.PlaceResting, Since: s.At,
	}
	o.settle(o.Terms)
	o.add(Moment{Seq: s.Reply.Seq, At: s.At, Kind: MomentOrder, Party: o.Party, Text: "Arrives: " + terms(*o.Terms) + "."})
}

func (o *Order) endByQuote(s *Step, replaced bool) {
	if o.Fate = Withdrawn; replaced {
		o.Fate = Replaced
	}
	o.add(Moment{Seq: s.Reply.Seq, At: s.At, Kind: MomentOrder, Party: o.Party, Text: fmt.Sprintf("Is %s by the next quote, with %d left.", o.Fate, o.Live.Qty)})
	o.settle(nil)
}

// takeQuoteEvent counts down what is left, since a look at the book after each
// command would cost more than the replay.
func (o *Order) takeQuoteEvent(s *Step, e *protocol.Event) {
	before := o.Filled
	o.takeEvent(s, e)
	o.Live.Qty -= o.Filled - before
	if o.Live.Filled = o.Filled; o.Live.Qty == 0 || o.Fate != Live {
		o.settle(nil)
	}
}
