package incident

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hashicorp/raft"
	"github.com/tinylib/msgp/msgp"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/internal/incident/story"
	"strikebook/internal/logentry"
	"strikebook/protocol"
)

// Order tells the story of an order, a response or a quote's entry. Firms use
// ids again, so it is the last to arrive by a point, or with no point the last of all.
//
// It reads the journal backwards, from one snapshot to the one before, without
// applying it, and replays only from the stretch in which the order arrived.
func (p *Past) Order(ctx context.Context, subject story.Subject, at history.Point) (*story.Order, error) {
	subject, err := canonicalSubject(subject)
	if err != nil {
		return nil, err
	}
	latest, err := p.lastThrough(ctx, at)
	if err != nil {
		return nil, err
	}
	s := &search{subject: subject, latest: latest}
	end := p.desc.Extent.Confirmed
	if p.Unconfirmed {
		end = p.desc.Extent.Last
	}
	starts := p.starts()
	for i, start := range slices.Backward(starts) {
		last := end
		// One stretch past the point is read too, for a cancel that came too late.
		if end = start.Index; i > 0 && starts[i-1].Seq >= latest {
			continue
		}
		arrival, err := p.scan(ctx, s, start, last)
		if err != nil {
			return nil, err
		}
		if arrival == 0 && i > 0 {
			continue
		}
		if order, err := p.follow(ctx, s, arrival, i == 0); order != nil || err != nil {
			if order != nil && i > 0 {
				order.SearchedFrom = start.Seq + 1
			}
			return order, err
		}
	}
	return nil, p.errNoOrder(subject, at)
}

// canonicalSubject returns the subject as history spells it.
func canonicalSubject(s story.Subject) (_ story.Subject, err error) {
	if s.Firm, err = protocol.ParseFirm(s.Firm); err != nil {
		return s, cli.Usage(err)
	}
	switch {
	case s.IsQuote() && s.Symbol == "":
		return s, cli.Usagef("%q is a quote's id in every series; say which with --symbol, and give --at the seq of a trade to see the quote that made it", s.ID)
	case s.Symbol == "":
		return s, nil
	case !s.IsQuote():
		return s, cli.Usagef("--symbol is for a quote, whose id is bid, ask, penny_bid or penny_ask")
	}
	if s.Symbol, err = parseSymbol(s.Symbol); err != nil {
		return s, cli.Usagef("--symbol: %w", err)
	}
	return s, nil
}

func (p *Past) errNoOrder(s story.Subject, at history.Point) error {
	what, hint := fmt.Sprintf("sent no order with the id %q", s.ID), "`replay events DIR --firm %s` shows what it did"
	if s.IsQuote() {
		what = fmt.Sprintf("quoted no %s in %s", s.ID, s.Symbol)
	} else if s.ID == "crowd" {
		hint = "that id is a crowd member's: find the trade with `replay events DIR --firm %s --kind trade`, and ask about the order on its other side"
	}
	return notFound("%s %s%s: %s %s; %s", s.Firm, what, cli.When(at != history.Point{}, " by "+at.String()), p.desc.Name, p.holds(), fmt.Sprintf(hint, s.Firm))
}

// search is what is known so far of the commands that name an order.
type search struct {
	subject     story.Subject
	latest      uint64 // the order arrived by this seq
	lastMention uint64 // no command after this seq names it
}

// scan reads the entries from a snapshot to the index last. It returns a seq
// that is at or just before the id's first arrival among them, or zero.
func (p *Past) scan(ctx context.Context, s *search, start history.Snapshot, last uint64) (arrival uint64, err error) {
	// Every command that names an order has its firm and then its id, or for a
	// quote its symbol, so few entries need to be decoded.
	needle := msgp.AppendString(msgp.AppendString(nil, s.subject.Firm), cmp.Or(s.subject.Symbol, s.subject.ID))
	m := p.meter("searching", start.Seq+1, p.endOfStretch(start.Seq+1))
	defer m.done()
	for e, err := range p.entries(ctx, start.Index+1, last) {
		if err != nil {
			return 0, err
		}
		first, end := p.desc.Head.Seq+1, uint64(noEnd) // the tail has no records
		if e.Record != nil {
			first, end = firstSeqOf(e.Record), e.Record.Seq
			m.reach(end)
		}
		if e.Type != raft.LogCommand || !bytes.Contains(e.Data, needle) {
			continue
		}
		entry, err := logentry.Decode(e.Data)
		if err != nil {
			return 0, fmt.Errorf("%s: entry %d: %w", p.desc.Name, e.Index, err)
		}
		for i := range entry.Commands {
			if c := &entry.Commands[i]; s.subject.NamedBy(c) {
				s.lastMention = max(s.lastMention, end)
				if arrival == 0 && first <= s.latest && s.subject.EntersBy(c) {
					arrival = first
				}
			}
		}
	}
	return arrival, nil
}

// follow replays from an arrival to the order's end. It returns nil if the
// order sought arrived sooner, unless this is the oldest stretch of all.
func (p *Past) follow(ctx context.Context, s *search, arrival uint64, oldest bool) (*story.Order, error) {
	if oldest && p.firstSeq() > 1 {
		arrival = p.firstSeq() // it may be live from before the history held
	} else if arrival == 0 {
		return nil, nil
	}
	w, err := p.walkTo(ctx, arrival, noEnd, goOn)
	if err != nil {
		return nil, err
	}
	defer w.close()
	b := story.NewBiographer(s.subject, s.latest, w.Machine().Exchange())
	if b.Live() || s.lastMention > 0 {
		err = w.narrate(ctx, func(step *story.Step) bool { return b.Take(step) && (b.Live() || step.Reply.Seq < s.lastMention) })
	}
	order := b.Story()
	if err != nil || order == nil || order.Seq == 0 && !oldest {
		return nil, err
	}
	order.Check, err = p.check(w)
	return order, err
}
