package incident

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"strikebook/internal/cli"
	"strikebook/internal/incident/document"
	"strikebook/internal/incident/story"
	"strikebook/protocol"
)

// Document lays the state out, a class at a time.
func (s State) Document() *document.Document {
	d := &document.Document{Title: fmt.Sprintf("The exchange after seq %d%s", s.Seq, cli.When(s.Seq > 0, ", at "+s.At.String()))}
	head := d.Section("")
	head.Fact("Venue", "%s, rules version %d%s", cli.When(s.Open, "open")+cli.When(!s.Open, "closed"), s.Rules, cli.When(s.PennyIndicator, ", penny indicator on"))
	head.Fact("Hash", "%s, epoch %d", s.Hash, s.Epoch)
	if len(s.Classes) == 0 {
		head.Say("No class is listed.")
	}
	for _, c := range s.Classes {
		c.tell(d.Section("Class " + c.Class))
	}
	return d
}

func (c ClassState) tell(s *document.Section) {
	s.Fact("Trading", "%s, in %d series", c.Phase, c.SeriesCount)
	s.Fact("Settings", "%s", assignments(c.Settings))
	for _, o := range c.Overrides {
		s.Fact("Override", "%s", assignments(o))
	}
	for _, book := range c.Books {
		caption := book.Symbol + cli.When(book.Away != protocol.Market{}, " (away "+cli.MarketText(book.Away)+")")
		story.TellLevels(s, caption, book.Bids, book.Asks)
	}
	for _, strategy := range c.Complex {
		caption := fmt.Sprintf("%s (%s; the legs make %s)", cli.Legs(strategy.Legs), strategy.Type, cli.MarketText(strategy.LegMarket))
		story.TellLevels(s, caption, strategy.Bids, strategy.Asks)
	}
	for _, a := range c.Auctions {
		caption := fmt.Sprintf("Auction %d (%s) in %s, from %s, until %s", a.Auction, a.Kind, a.Symbol+cli.Legs(a.Legs), a.Price.Value, cli.Clock(a.Ends))
		story.TellOrders(s, caption, slices.Concat(a.Orders, a.Responses, a.Held))
	}
	story.TellOrders(s, "Parked orders", c.Parked)
}

// assignments writes a value's JSON fields as name=value, which is how whatif takes settings.
func assignments(v any) string {
	var fields map[string]json.RawMessage
	text, _ := json.Marshal(v) // views always marshal, and to an object
	_ = json.Unmarshal(text, &fields)
	var words []string
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		value := strings.ReplaceAll(string(fields[name]), `"`, "")
		if value != "[]" {
			value = strings.Trim(value, "[]")
		}
		words = append(words, name+"="+value)
	}
	return strings.Join(words, " ")
}
