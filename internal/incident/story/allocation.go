package story

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"strikebook/internal/cli"
	"strikebook/internal/explain"
	"strikebook/internal/incident/document"
	"strikebook/protocol"
)

// maxIdleRows is how many participants that got nothing a tier's table lists.
const maxIdleRows = 25

var methods = map[protocol.Rule]string{
	protocol.RuleCustomer: ", by time", protocol.RulePriceTime: ", by time", protocol.RuleProRata: ", pro rata",
	protocol.RuleUMA: ", by UMA", protocol.RuleCUMA: ", by CUMA",
}

// tellNotes lays out the notes of an allocation, price by price and tier by tier.
func tellNotes(s *document.Section, notes []explain.Note) {
	heading, place, inStep := "", "", false
	for i := range notes {
		switch n := &notes[i]; n.Kind {
		case explain.NoteUnfilled:
		case explain.NoteStep:
			heading, place = priceHeading(n), ""
			inStep = true
			s.Add(document.Block{Heading: heading}, document.Block{Paragraph: ruled(n)})
		case explain.NoteTier:
			// A step heads its own tiers, and those of its legs name their series.
			if inStep {
				place = cli.When(n.Symbol != "", fmt.Sprintf("%s at %s: ", n.Symbol, n.Price.Value))
			} else if priceHeading(n) != heading {
				heading = priceHeading(n)
				s.Add(document.Block{Heading: heading})
			}
			tellTier(s, place, n, explain.Party{})
		case explain.NoteTurn:
			s.Say("%s", ruled(n))
		default:
			s.Say("%s: %s", name(n.Order), ruled(n))
		}
	}
}

func priceHeading(n *explain.Note) string {
	return cli.Phrase("At", n.Price.Value.String(), cli.When(n.Symbol != "", "in "+n.Symbol), cli.When(n.Symbol == "", "net"))
}

// tellTier lays out one tier. The rows of focus, if it is not zero, stand out.
func tellTier(s *document.Section, place string, n *explain.Note, focus explain.Party) {
	tier := n.Tier
	caption := fmt.Sprintf("%s%s%s (rule %s): %d to give, %d given", place, tier.Name, methods[tier.Rule], n.Rule, tier.Qty, tier.Filled)
	t := s.Table(strings.ToUpper(caption[:1])+caption[1:], "Who", ">Size", ">Counted", ">Pass", ">Weight", ">Exact share", ">Gets", "How")
	var scale int64
	passes, idle := 0, 0
	for _, p := range tier.Participants {
		scale, passes = max(scale, p.Size), max(passes, p.Round)
	}
	for i := range tier.Participants {
		p := tier.Participants[i]
		if len(tier.Participants) == 1 { // there is nothing to weigh
			p.Weight, p.Exact, passes = nil, nil, 0
		}
		isFocus := slices.ContainsFunc(p.Entries, func(e explain.Entry) bool { return e.Party == focus })
		if p.Got == 0 && !isFocus {
			if idle++; idle > maxIdleRows {
				continue
			}
		}
		row := t.Row(participantName(&p), p.Size, cli.When(tier.Cap > 0, fmt.Sprint(p.Counted)), cli.When(passes > 1, fmt.Sprint(p.Round)),
			fraction(p.Weight), mixedNumber(p.Exact), p.Got, how(&p))
		row.Bar, row.Tone = &document.Bar{Filled: p.Got, Size: p.Size, Scale: scale}, tone(p.Got, isFocus)
		for _, e := range p.Entries {
			if len(p.Entries) > 1 && (e.Got > 0 || e.Party == focus || len(p.Entries) <= maxIdleRows) {
				t.Row("  "+name(e.Party), e.Size, "", "", "", "", e.Got).Tone = tone(0, e.Party == focus)
			}
		}
	}
	if idle > maxIdleRows {
		s.Note("And %s more that got nothing.", cli.Count(idle-maxIdleRows))
	}
	if e := tier.Entitlement; e != nil {
		s.Note("Entitlement (rule 2.4): with %s there, the DPM %s may have %d%% of %d, rounded down and at most its size of %d, which is %d. The algorithm would give it %d, so %s.",
			cli.Plural(e.OtherMakers, "other market-maker"), e.DPM, e.Percent, tier.Qty, e.Size, e.Entitled, e.ByAlgorithm,
			cli.When(e.Applied, "it takes the entitlement")+cli.When(!e.Applied, "the algorithm stands"))
	}
	for pass := 1; pass <= passes; pass++ {
		tellPass(s, tier, pass, passes)
	}
}

// tellPass gives the figures behind one pass's weights, so that a reader can check them.
func tellPass(s *document.Section, tier *explain.Tier, pass, passes int) {
	shared, count, total := tier.Qty, 0, int64(0)
	for _, p := range tier.Participants {
		if p.Round >= pass {
			count, total = count+1, total+p.Counted
		} else {
			shared -= p.Got
		}
	}
	if count == 1 {
		s.Note("In pass %d, the one that is left takes the remaining %d.", pass, shared)
		return
	}
	size := cli.When(tier.Cap > 0, "counted ") + "size"
	weight := fmt.Sprintf("%d%% x 1/%d + %d%% x %s/%d", tier.Parity, count, 100-tier.Parity, size, total)
	switch tier.Parity {
	case 0:
		weight = fmt.Sprintf("%s/%d", size, total)
	case 100:
		weight = fmt.Sprintf("1/%d", count)
	}
	s.Note("%s = %s, and exact share = weight x %d.%s", cli.When(passes > 1, fmt.Sprintf("In pass %d, weight", pass))+cli.When(passes == 1, "Weight"), weight, shared,
		cli.When(tier.Cap > 0 && pass == 1, fmt.Sprintf(" A size counts as at most %d.", tier.Cap)))
}

func participantName(p *explain.Participant) string {
	if len(p.Entries) != 1 {
		return p.Name
	}
	return name(p.Entries[0].Party)
}

func tone(got int64, isFocus bool) document.Tone {
	switch {
	case isFocus:
		return document.Strong
	case got == 0:
		return document.Faint
	}
	return ""
}

// how puts into words the way from a participant's exact share to what it got.
func how(p *explain.Participant) string {
	switch {
	case p.Why != "":
		return p.Why
	case p.Odd:
		return "rounded down, plus an odd one"
	case p.Got == p.Size:
		return "filled whole"
	case p.Got == p.Counted:
		return "all of its counted size"
	case p.Exact != nil && !p.Exact.IsInt():
		return "rounded down"
	}
	return ""
}

func fraction(r *big.Rat) string {
	if r == nil {
		return ""
	}
	return r.RatString()
}

// mixedNumber writes 25/6 as "4 1/6 (4.17)".
func mixedNumber(r *big.Rat) string {
	if r == nil || r.IsInt() {
		return fraction(r)
	}
	whole, part := new(big.Int).QuoRem(r.Num(), r.Denom(), new(big.Int))
	return cli.Phrase(cli.When(whole.Sign() > 0, whole.String()), fmt.Sprintf("%s/%s (%s)", part, r.Denom(), r.FloatString(2)))
}
