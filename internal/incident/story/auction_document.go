package story

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"strikebook/internal/cli"
	"strikebook/internal/explain"
	"strikebook/internal/incident/document"
	"strikebook/protocol"
)

var auctionNames = map[protocol.AuctionKind]struct{ kind, price string }{
	protocol.AuctionCOA:   {"complex order auction", "Starting price"},
	protocol.AuctionHAL:   {"flash", "Flash price"},
	protocol.AuctionGroup: {"group timer", "Group's price"},
}

// Document lays the story out: the outcome first, then how it came about.
func (a *Auction) Document() *document.Document {
	d := &document.Document{
		Title:    fmt.Sprintf("Auction %d: %s in %s", a.Number, auctionNames[a.Kind].kind, a.view.Class),
		Subtitle: instrument(a.view.Symbol, a.view.Legs),
	}
	a.tellSummary(d.Section(""))
	if len(a.Fills) > 0 {
		a.tellFills(d.Section("Fills"))
	}
	if len(a.Unfilled) > 0 {
		t := d.Section("Who got nothing").Table("", "Who", "Terms", "Why")
		for _, u := range a.Unfilled {
			t.Row(name(u.Party), u.Terms, u.Why)
		}
	}
	var opening []document.Block
	if a.Start != nil {
		s := d.Section("The market at the start")
		tellScene(s, a.Start.Scene)
		opening = s.Blocks
	}
	a.tellTimeline(d.Section("Timeline"))
	if a.End != nil {
		s := d.Section("The market at the end")
		if tellScene(s, a.End.Scene); reflect.DeepEqual(s.Blocks, opening) {
			s.Blocks = []document.Block{{Paragraph: "As at the start."}}
		}
	}
	if len(a.Allocation) > 0 {
		s := d.Section("Allocation")
		if a.Kind != protocol.AuctionHAL && a.view.Side == protocol.Sell {
			s.Say("Net prices here are in the order's own terms. It sells the strategy, so each has the opposite sign to the strategy's price.")
		}
		tellNotes(s, a.Allocation)
	}
	a.Check.tell(d)
	return d
}

func (a *Auction) tellSummary(s *document.Section) {
	for i, o := range a.auctioned {
		s.Fact(cli.When(i == 0, "Order")+cli.When(i > 0, "Joined by"), "%s: %s", name(partyOf(o)), terms(onStrategy(o)))
	}
	s.Fact(auctionNames[a.Kind].price, "%s", a.view.Price.Value)
	if a.Start != nil {
		s.Fact("Started", "%s, at seq %d", a.Start.At, a.Start.Seq)
	} else {
		s.Fact("Started", "%s, before this history begins", a.view.Started)
	}
	if a.End == nil {
		s.Fact("Ended", "not within this history")
		return
	}
	s.Fact("Ended", "%s later, at seq %d (%s)", cli.Duration(a.End.At.Sub(a.view.Started)), a.End.Seq, a.Reason)
	var wanted, filled int64
	for _, o := range a.auctioned {
		wanted += o.Qty
	}
	var prices []string
	for _, f := range a.Fills {
		if filled += f.Qty; !slices.Contains(prices, a.priceOf(f).String()) {
			prices = append(prices, a.priceOf(f).String())
		}
	}
	s.Fact("Filled", "%d of %d%s", filled, wanted, cli.When(filled > 0, ", at "+strings.Join(prices, ", ")))
}

// priceOf gives a fill's price as the responses gave theirs.
func (a *Auction) priceOf(f Fill) protocol.Price {
	if a.Kind != protocol.AuctionHAL && a.view.Side == protocol.Sell {
		return -f.Price
	}
	return f.Price
}

func (a *Auction) tellFills(s *document.Section) {
	stack := new(document.Stack)
	s.Add(document.Block{Stack: stack})
	t := s.Table("", "Order", ">Qty", ">Price", "With", "Rule")
	var left int64
	for _, o := range a.auctioned {
		left += o.Qty
	}
	for _, f := range a.Fills {
		t.Row(name(f.Order), f.Qty, a.priceOf(f), f.counterparty(), f.Rule)
		stack.Parts = append(stack.Parts, document.Part{Label: fmt.Sprintf("%s: %d at %s", f.counterparty(), f.Qty, a.priceOf(f)), Size: f.Qty})
		left -= f.Qty
	}
	if left > 0 {
		stack.Parts = append(stack.Parts, document.Part{Label: fmt.Sprintf("not filled: %d", left), Size: left, Tone: document.Faint})
	}
}

func tellScene(s *document.Section, scene *explain.Scene) {
	if scene.Complex == nil {
		book := scene.Books[0]
		TellLevels(s, book.Symbol, book.Bids, book.Asks)
		s.Fact("Away", "%s", cli.MarketText(book.Away))
		return
	}
	t := s.Table("", "Leg", ">Size", ">Bid", ">Offer", ">Size", "Away")
	row := func(leg string, m, away protocol.Market) *document.Row {
		size := func(qty int64) string { return cli.When(qty > 0, fmt.Sprint(qty)) }
		price := func(p protocol.Opt[protocol.Price]) string { return cmp.Or(cli.When(p.Set, p.Value.String()), "none") }
		return t.Row(leg, size(m.BidQty), price(m.Bid), price(m.Ask), size(m.AskQty), cli.When(away != protocol.Market{}, cli.MarketText(away)))
	}
	for i, book := range scene.Books {
		var top protocol.Market
		if len(book.Bids) > 0 {
			top.Bid, top.BidQty = protocol.Some(book.Bids[0].Price), book.Bids[0].Qty
		}
		if len(book.Asks) > 0 {
			top.Ask, top.AskQty = protocol.Some(book.Asks[0].Price), book.Asks[0].Qty
		}
		row(cli.Legs(scene.Complex.Legs[i:i+1]), top, book.Away)
	}
	row("net, from the legs", scene.Complex.LegMarket, protocol.Market{}).Tone = document.Strong
	TellLevels(s, "The complex book", scene.Complex.Bids, scene.Complex.Asks)
	TellOrders(s, "Held out of the book for the group", scene.Auction.Held)
}

var momentTones = map[MomentKind]document.Tone{MomentAuction: document.Strong, MomentRefusal: document.Bad, MomentMarket: document.Faint}

func (a *Auction) tellTimeline(s *document.Section) {
	if len(a.Moments) == 0 {
		s.Say("Nothing happens within this history.")
		return
	}
	s.Add(document.Block{Timeline: a.drawTimeline()})
	t := s.Table("", ">#", ">Seq", ">Time", "Kind", "Who", "What")
	for i, m := range a.Moments {
		row := t.Row(i+1, m.Seq, fmt.Sprintf("+%.3fs", m.At.Sub(a.view.Started).Seconds()), m.Kind, name(m.Party), m.Text)
		if m.Kind != MomentAuction {
			row.Tone = momentTones[m.Kind]
		}
	}
	if a.Omitted > 0 {
		s.Note("%s more, mostly changes in the market, are left out; replay events has them.", cli.Count(a.Omitted))
	}
}

// drawTimeline gives each firm a lane. A mark bears the number of its row.
func (a *Auction) drawTimeline() *document.Timeline {
	const (
		mostLanes = 16
		mostMarks = 400
		ticks     = 4
	)
	span := max(a.Moments[len(a.Moments)-1].At.Sub(a.view.Started), time.Millisecond)
	// The axis is a round number of ticks long, which makes their labels short.
	step := time.Millisecond / ticks
	for i := 0; step*ticks < span; i++ {
		step = time.Duration(float64(step) * [...]float64{2, 2, 2.5}[i%3])
	}
	t := &document.Timeline{Span: int64(span)}
	for at := time.Duration(0); at <= span; at += step {
		t.Ticks = append(t.Ticks, document.Mark{At: int64(at), Label: at.String()})
	}
	for i, m := range a.Moments[:min(len(a.Moments), mostMarks)] {
		lane, label := m.Party.Firm, fmt.Sprint(i+1)
		switch {
		case m.Kind == MomentAuction:
			lane = "Auction"
		case m.Kind == MomentMarket:
			lane = "Market"
		case len(t.Lanes) >= mostLanes && !slices.ContainsFunc(t.Lanes, func(l *document.Lane) bool { return l.Name == lane }):
			lane = "Others"
		}
		t.Add(lane, document.Mark{At: int64(m.At.Sub(a.view.Started)), Label: label, Detail: cli.Phrase(name(m.Party), m.Text), Tone: momentTones[m.Kind]})
	}
	return t
}
