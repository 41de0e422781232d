package matching

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"strikebook/internal/explain"
	"strikebook/protocol"
)

func TestNotesAccountForEveryFillAndEveryParkedOrder(t *testing.T) {
	kinds := map[explain.NoteKind]bool{}
	for seed := range uint64(10) {
		p := newPlayer(seed)
		var notes []explain.Note
		p.Observe(func(n explain.Note) { notes, kinds[n.Kind] = append(notes, n), true })
		for range 2000 {
			notes = notes[:0]
			line, events := p.next()
			if fault := unaccounted(notes, events); fault != "" {
				t.Fatalf("seed %d: %s, after %s", seed, fault, line.AppendJSON(nil))
			}
		}
	}
	for _, kind := range []explain.NoteKind{explain.NoteStart, explain.NoteEnd, explain.NoteTurn, explain.NoteStep, explain.NoteTier, explain.NotePassedOver, explain.NoteUnfilled, explain.NoteUnrelated, explain.NoteDecision} {
		if !kinds[kind] {
			t.Errorf("no note was of kind %s", kind)
		}
	}
}

func unaccounted(notes []explain.Note, events []protocol.Event) string {
	var allocated, traded int64
	for _, n := range notes {
		if n.Rule == "" || !strings.HasSuffix(n.Text, ".") || strings.Contains(n.Text, "%!") {
			return fmt.Sprintf("a note on rule %q reads %q", n.Rule, n.Text)
		}
		if n.Tier == nil || n.Tier.Inner || n.Tier.Name == "the group" {
			continue
		}
		for _, p := range n.Tier.Participants {
			if allocated += p.Got; (p.Got == 0) != (p.Why != "") {
				return fmt.Sprintf("%s got %d, because %q", p.Name, p.Got, p.Why)
			}
		}
	}
	// Two complex fills make one allocated trade.
	for _, e := range events {
		switch {
		case e.Kind == protocol.EventTrade && e.Rule != protocol.RuleComplex:
			traded += 2 * e.Qty
		case e.Kind == protocol.EventComplexFill && e.Against == protocol.AgainstComplex:
			traded += e.Qty
		case e.Kind == protocol.EventRouted:
			if !slices.ContainsFunc(notes, func(n explain.Note) bool {
				return n.Kind == explain.NoteDecision && n.Order == explain.Party{Firm: e.Firm, ID: e.ID} && n.I == e.I
			}) {
				return fmt.Sprintf("%s/%s is parked with no word of why", e.Firm, e.ID)
			}
		}
	}
	if 2*allocated != traded {
		return fmt.Sprintf("the notes allocate %d, and %d traded", allocated, traded/2)
	}
	return ""
}

// tiersOf gives a line for each participant of each tier that is noted while do runs.
func tiersOf(s *session, do func()) (lines []string) {
	s.Observe(func(n explain.Note) {
		if n.Tier == nil {
			return
		}
		if e := n.Tier.Entitlement; e != nil {
			lines = append(lines, fmt.Sprintf("entitlement %+v", *e))
		}
		for _, p := range n.Tier.Participants {
			lines = append(lines, fmt.Sprintf("%s %s of %d: %s size %d as %d, weight %v, exact %v, got %d",
				n.Price.Value, n.Tier.Rule, n.Tier.Qty, p.Name, p.Size, p.Counted, p.Weight, p.Exact, p.Got))
		}
	})
	do()
	s.Observe(nil)
	return lines
}

func requireLines(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestAnAuctionsTiersShowTheirArithmetic(t *testing.T) {
	const respond = `"type":"respond","firm":%q,"id":"r","auction":1,"side":"sell","qty":%d,"price":"1.10"`
	s := newSession(t, "")
	s.quoteLegs()
	s.do(`"type":"complex","firm":"BD1","id":"s","origin":"broker_dealer","qty":60,"price":"-1.10",%s`, reversed)
	s.do(`"type":"complex","firm":"BRK","id":"b","origin":"customer","qty":100,"price":"1.10","coa":true,%s`, spread)
	s.do(respond, "MM1", 500)
	s.do(respond, "MM2", 50)
	requireLines(t, tiersOf(s, func() { s.wait(time.Second) }),
		"1.10 uma of 100: broker-dealers size 60 as 60, weight <nil>, exact <nil>, got 60",
		"1.10 cuma of 40: MM1 size 500 as 100, weight 7/12, exact 70/3, got 23",
		"1.10 cuma of 40: MM2 size 50 as 50, weight 5/12, exact 50/3, got 17")
}

func TestTheEntitlementShowsWhatTheAlgorithmWouldHaveGiven(t *testing.T) {
	s := newSession(t, `,"dpm":"MM1"`)
	s.order("MM1/s", "market_maker", "sell", 100, "1.20", "")
	s.order("MM2/s", "market_maker", "sell", 300, "1.20", "")
	requireLines(t, tiersOf(s, func() { s.order("BRK/b", "customer", "buy", 100, "1.20", "") }),
		"entitlement {DPM:MM1 OtherMakers:1 Percent:50 Size:100 Entitled:50 ByAlgorithm:38 Applied:true}",
		"1.20 entitlement of 100: MM1/s size 100 as 100, weight <nil>, exact <nil>, got 50",
		"1.20 uma of 50: MM2 size 300 as 300, weight 1/1, exact 50/1, got 50")
}
