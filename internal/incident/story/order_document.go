package story

import (
	"fmt"
	"strings"

	"strikebook/internal/cli"
	"strikebook/internal/incident/document"
	"strikebook/protocol"
)

// Document lays the story out.
func (o *Order) Document() *document.Document {
	d := &document.Document{Title: fmt.Sprintf("Order %s of %s", o.ID, o.Firm)}
	if o.isQuote {
		d.Title = fmt.Sprintf("Quoted %s of %s", o.ID, o.Firm)
	}
	if o.Terms != nil {
		d.Subtitle = instrument(o.Terms.Symbol, o.Terms.Legs)
	}
	head := d.Section("")
	o.tellSummary(head)
	o.tellOtherUses(head)
	if len(o.Moments) > 0 {
		s := d.Section("Timeline")
		t := s.Table("", ">Seq", "Time", "Kind", "What")
		for _, m := range o.Moments {
			t.Row(m.Seq, cli.Clock(m.At), m.Kind, m.Text)
		}
		if o.Omitted > 0 {
			s.Note("%s more, mostly trades ahead of it, are left out.", cli.Count(o.Omitted))
		}
	}
	if o.Terms != nil && len(o.Terms.Legs) > 0 && len(o.Fills) > 0 {
		t := d.Section("Leg prints").Table("", ">Seq", ">Trade", "What")
		for _, f := range o.Fills {
			for i := range f.Prints {
				t.Row(f.Seq, f.Prints[i].Trade, cli.EventText(&f.Prints[i]))
			}
		}
	}
	if len(o.Allocations) > 0 {
		o.tellAllocations(d.Section("Allocations"))
	}
	o.Check.tell(d)
	return d
}

func (o *Order) tellSummary(s *document.Section) {
	if o.Terms != nil {
		s.Fact("Terms", "%s%s", terms(*o.Terms), cli.When(o.Terms.Place == protocol.PlaceResponse, fmt.Sprintf("; a response to auction %d", o.Terms.Auction)))
	} else {
		s.Fact("Sent", "%s", o.Command)
	}
	if o.Seq == 0 {
		s.Fact("Arrived", "before this history begins; the terms are what was left by then")
	} else {
		s.Fact("Arrived", "%s, at seq %d", o.At, o.Seq)
	}
	switch live := o.Live; {
	case live != nil:
		s.Fact("Outcome", "%d filled; %d still live at the end of this history (%s)", o.Filled, live.Qty, cli.Phrase(string(live.Place), cli.When(live.Desk != 0, "at "+live.Desk.String())))
	case o.Fate == Refused:
		s.Fact("Outcome", "refused")
	case o.Fate == Filled:
		s.Fact("Outcome", "all %d filled", o.Filled)
	case o.Filled == 0:
		s.Fact("Outcome", "%s, with nothing filled", o.Fate)
	default:
		s.Fact("Outcome", "%d filled, and the rest %s", o.Filled, o.Fate)
	}
}

// tellOtherUses points to the other orders that had this id.
func (o *Order) tellOtherUses(s *document.Section) {
	noun := "order"
	if o.isQuote {
		noun = "quote"
	}
	if len(o.OtherUses) == 1 {
		s.Fact("Same id", "another %s came at seq %d; --at %[2]d tells of that one", noun, o.OtherUses[0])
	} else if len(o.OtherUses) > 1 {
		s.Fact("Same id", "other %ss came at seq %s; --at SEQ tells one of those", noun, strings.ReplaceAll(strings.Trim(fmt.Sprint(o.OtherUses), "[]"), " ", ", "))
	}
	if o.SearchedFrom > 0 {
		s.Fact("Searched", "back to seq %d; for an earlier %s with this id, give --at", o.SearchedFrom, noun)
	}
}

func (o *Order) tellAllocations(s *document.Section) {
	var last string
	for _, notes := range o.Allocations {
		first := &notes[0]
		if heading := fmt.Sprintf("%s, for %s, at seq %d", priceHeading(first), name(first.Order), first.Seq); heading != last {
			s.Add(document.Block{Heading: heading})
			last = heading
		}
		for i := range notes {
			tellTier(s, "", &notes[i], o.Party)
		}
	}
	if len(o.Allocations) == maxAllocations {
		s.Say("These are the first %d.", maxAllocations)
	}
}
