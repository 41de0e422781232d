package scenarios

import (
	"fmt"
	"slices"
	"strconv"

	"strikebook/matching"
	"strikebook/protocol"
)

// checker compares a run's events with its scenario's lines.
type checker struct {
	name   string
	bbo    map[string]fields // the latest, by symbol
	line   int
	faults []string
}

func (c *checker) fault(format string, args ...any) {
	c.faults = append(c.faults, fmt.Sprintf("%s:%d: ", c.name, c.line)+fmt.Sprintf(format, args...))
}

func (c *checker) checkEvents(s step, events []protocol.Event) {
	var got []fields
	for _, e := range events {
		got = append(got, flatten(e))
		if e.Kind == protocol.EventBBO {
			c.bbo[e.Symbol] = got[len(got)-1]
		}
	}
	c.checkListed(s.wants['='], got)
	c.checkLegPrints(events)
	rest := got
	for _, want := range s.wants['>'] {
		i := slices.IndexFunc(rest, want.matches)
		if i < 0 {
			c.fault("missing or out of order: %v\n\tamong %v", want, got)
		}
		rest = rest[i+1:]
	}
	for _, barred := range s.wants['!'] {
		if i := slices.IndexFunc(got, barred.matches); i >= 0 {
			c.fault("barred: %v", got[i])
		}
	}
}

func (c *checker) checkListed(wants, got []fields) {
	left := listed(got, slices.ContainsFunc(wants, func(f fields) bool { return f["rule"] != "" }))
	for _, want := range wants {
		if want["event"] == "bbo" {
			latest, ok := c.bbo[want["symbol"]]
			if !ok {
				latest = fields{"event": "bbo", "symbol": want["symbol"]}
			}
			if !want.matches(latest) {
				c.fault("want %v, got %v", want, latest)
			}
		} else if i := slices.IndexFunc(left, want.matches); i >= 0 {
			left = slices.Delete(left, i, i+1)
		} else {
			c.fault("missing: %v", want)
		}
	}
	for _, e := range left {
		c.fault("unexpected: %v", e)
	}
}

// listed returns the events that #= lines must list, with trades and fills added up.
func listed(events []fields, byRule bool) (list []fields) {
	for _, e := range events {
		switch e["event"] {
		case "rejected", "cancelled", "routed", "auction_started", "auction_ended":
			list = append(list, e)
		case "complex_fill":
			list = addUp(list, e, "order", "price", "against")
		case "trade":
			if e["rule"] == "complex" {
				continue
			}
			names := []string{"symbol", "price", "buy", "sell"}
			if byRule {
				names = append(names, "rule")
			}
			list = addUp(list, e, names...)
		}
	}
	return list
}

func addUp(list []fields, e fields, names ...string) []fields {
	key := fields{"event": e["event"]}
	for _, name := range names {
		key[name] = e[name]
	}
	i := slices.IndexFunc(list, key.matches)
	if i < 0 {
		i, list = len(list), append(list, key)
	}
	before, _ := strconv.Atoi(list[i]["qty"])
	more, _ := strconv.Atoi(e["qty"])
	list[i]["qty"] = strconv.Itoa(before + more)
	return list
}

// checkLegPrints counts in hundredths of a cent, since a share is a hundredth of a lot.
func (c *checker) checkLegPrints(events []protocol.Event) {
	paid := map[string]int64{}
	for _, e := range events {
		amount := int64(e.Price.Value) * e.Qty
		switch {
		case e.Kind == protocol.EventComplexFill && e.Against == protocol.AgainstComplex:
			paid[e.Firm+"/"+e.ID] -= 100 * amount
		case e.Kind == protocol.EventTrade && e.Rule == protocol.RuleComplex:
			if protocol.ClassOf(e.Symbol) != e.Symbol {
				amount *= 100
			}
			paid[e.BuyFirm+"/"+e.BuyID] += amount
			paid[e.SellFirm+"/"+e.SellID] -= amount
		}
	}
	for order, off := range paid {
		if off != 0 {
			c.fault("the leg prints of %s are off its net price by %d hundredths of a cent", order, off)
		}
	}
}

func (c *checker) checkViews(s step, x *matching.Exchange) {
	for _, want := range s.wants['?'] {
		bids, asks, err := publicLevels(want, x)
		got := fields{"event": want["event"], "symbol": want["symbol"], "class": want["class"], "bids": levelsText(bids), "asks": levelsText(asks)}
		if err != nil {
			c.fault("%v", err)
		} else if !want.matches(got) {
			c.fault("want %v, got %v", want, got)
		}
	}
}

func publicLevels(want fields, x *matching.Exchange) (bids, asks []protocol.LevelView, err error) {
	if want["event"] == "book" {
		book, err := x.Book(want["symbol"], 0, false)
		return book.Bids, book.Asks, err
	}
	cob, err := x.ComplexBook(protocol.ComplexQuery{Class: want["class"]})
	if len(cob.Strategies) == 0 {
		return nil, nil, err
	}
	return cob.Strategies[0].Bids, cob.Strategies[0].Asks, err
}
