package incident

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"strikebook/internal/cli"
	"strikebook/internal/incident/story"
	"strikebook/protocol"
	"strikebook/state"
)

// AuctionSummary is one line of a list of auctions.
type AuctionSummary struct {
	Auction int64                `json:"auction"`
	Kind    protocol.AuctionKind `json:"kind"`
	Seq     uint64               `json:"seq"`
	Started protocol.Time        `json:"started"`
	Firm    string               `json:"firm"`
	ID      string               `json:"id"`
	Symbol  string               `json:"symbol,omitempty"`
	Legs    []protocol.Leg       `json:"legs,omitempty"`
	// Qty and Filled count the orders that joined, too.
	Qty       int64 `json:"qty"`
	Filled    int64 `json:"filled"`
	Responses int   `json:"responses"`
	// Firms are all that sent it an order or a response, even one that was refused, or traded in it.
	Firms []string `json:"firms"`
	// Reason and EndSeq are missing if it outlasts the history.
	Reason protocol.Reason `json:"reason,omitzero"`
	EndSeq uint64          `json:"end_seq,omitempty"`

	ended        protocol.Time
	complexFills int // against complex orders; they come in pairs
}

// Auctions gives visit, in order, the auctions that start in a window and pass
// the filter. Reasons, if any are given, are those that it may have ended for.
func (p *Past) Auctions(ctx context.Context, window Window, filter Filter, reasons []string, visit func(AuctionSummary) error) error {
	filter, err := filter.canonical(parseWord[protocol.AuctionKind])
	if err := cmp.Or(err, parseEach("reason", &reasons, parseWord[protocol.Reason])); err != nil {
		return err
	}
	first, last, err := p.seqs(ctx, window)
	if err != nil {
		return err
	}
	var (
		open   auctionQueue
		failed error
	)
	flush := func(ready func(*AuctionSummary) bool) {
		for ; len(open) > 0 && ready(open[0]) && failed == nil; open = open[1:] {
			a := open[0]
			if allows(filter.Kinds, a.Kind.String()) && allows(filter.Firms, a.Firms...) && allows(reasons, a.Reason.String()) && filter.instrument(a.Symbol, a.Legs) {
				failed = visit(*a)
			}
		}
	}
	w, err := p.walkTo(ctx, first, last, fail)
	if err != nil {
		return err
	}
	defer w.close()
	names := filter.unmetAt(w.Machine())
	err = w.through(ctx, noEnd, func(a *state.Applied) bool {
		// An auction is held past its end, since a firm whose response came too late will look for it.
		flush(func(s *AuctionSummary) bool { return s.Reason != 0 && story.Closed(s.EndSeq, s.ended, a) })
		names.take(a)
		open.take(a, a.Reply.Seq <= last)
		return failed == nil && (a.Reply.Seq < last || len(open) > 0)
	})
	flush(func(s *AuctionSummary) bool { return err == nil || s.Reason != 0 })
	if err := cmp.Or(err, failed); err != nil {
		return err
	}
	return p.tellUnmet(names, w.Machine())
}

// auctionQueue is auctions with consecutive numbers, from the oldest that is not yet listed.
type auctionQueue []*AuctionSummary

func (q *auctionQueue) take(applied *state.Applied, mayStart bool) {
	for i := range applied.Reply.Events {
		e := &applied.Reply.Events[i]
		if e.Kind == protocol.EventAuctionStarted && mayStart {
			a := &AuctionSummary{Auction: e.Auction, Kind: e.AuctionKind, Seq: e.Seq, Started: e.At, Symbol: e.Symbol, Legs: e.Legs, Qty: e.Qty}
			a.Firm, a.ID = applied.Command.Owner()
			a.Firms = []string{a.Firm}
			*q = append(*q, a)
			continue
		}
		number := auctionOf(applied, e)
		if len(*q) > 0 && number >= (*q)[0].Auction && number < (*q)[0].Auction+int64(len(*q)) {
			(*q)[number-(*q)[0].Auction].take(e)
		}
	}
}

func (a *AuctionSummary) take(e *protocol.Event) {
	for _, firm := range [...]string{e.Firm, e.BuyFirm, e.SellFirm} {
		if firm != "" && !slices.Contains(a.Firms, firm) {
			a.Firms = append(a.Firms, firm)
		}
	}
	switch {
	case e.Kind == protocol.EventAccepted:
		a.Responses++
	case e.Kind == protocol.EventAuctionJoined:
		a.Qty += e.Qty
	case e.Kind == protocol.EventAuctionEnded:
		a.Reason, a.EndSeq, a.ended = e.Reason, e.Seq, e.At
	case e.Kind == protocol.EventTrade && a.Kind == protocol.AuctionHAL, e.Against == protocol.AgainstLegs:
		a.Filled += e.Qty
	case e.Against == protocol.AgainstComplex:
		if a.complexFills++; a.complexFills%2 == 1 {
			a.Filled += e.Qty
		}
	}
}

// WriteAuctionTable is Auctions for people. What was found before an error is written too.
func (p *Past) WriteAuctionTable(ctx context.Context, window Window, filter Filter, reasons []string, to io.Writer) error {
	t := &auctionTable{to: to}
	err := p.Auctions(ctx, window, filter, reasons, t.add)
	if err == nil && t.count == 0 {
		_, err = fmt.Fprintln(to, "No auction matches.")
	}
	return cmp.Or(err, t.flush())
}

// auctionTable holds one page at a time.
type auctionTable struct {
	to    io.Writer
	page  *cli.Table
	count int
}

func (t *auctionTable) add(a AuctionSummary) error {
	const pageRows = 500
	if t.page == nil {
		t.page = cli.NewTable(">AUCTION", ">SEQ", "STARTED", "KIND", "ORDER", ">QTY", ">FILLED", ">RESPONSES", "END", "INSTRUMENT")
	}
	t.page.Row(a.Auction, a.Seq, a.Started.Date().String()+" "+cli.Clock(a.Started), a.Kind, a.Firm+"/"+a.ID,
		a.Qty, a.Filled, a.Responses, cmp.Or(a.Reason.String(), "running"), a.Symbol+cli.Legs(a.Legs))
	if t.count++; t.count%pageRows == 0 {
		return t.flush()
	}
	return nil
}

func (t *auctionTable) flush() (err error) {
	if t.page != nil {
		err, t.page = t.page.Write(t.to), nil
	}
	return err
}
