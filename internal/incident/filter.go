package incident

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"strikebook/internal/cli"
	"strikebook/protocol"
	"strikebook/state"
)

// Filter picks events, commands or auctions by what they name. Each list that
// is not empty must match, by any one of its members.
type Filter struct {
	Firms, Classes, Symbols []string
	// Kinds are kinds of event, types of command or kinds of auction.
	Kinds []string
}

// canonical returns the filter as history spells things.
func (f Filter) canonical(parseKind func(string) (string, error)) (Filter, error) {
	err := cmp.Or(
		parseEach("firm", &f.Firms, protocol.ParseFirm), parseEach("class", &f.Classes, protocol.ParseClass),
		parseEach("symbol", &f.Symbols, parseSymbol), parseEach("kind", &f.Kinds, parseKind))
	return f, err
}

func parseEach(flag string, texts *[]string, parse func(string) (string, error)) (err error) {
	*texts = slices.Clone(*texts)
	for i, text := range *texts {
		if (*texts)[i], err = parse(strings.TrimSpace(text)); err != nil {
			return cli.Usagef("--%s: %w", flag, err)
		}
	}
	return nil
}

func parseSymbol(s string) (string, error) {
	instrument, err := protocol.ParseSymbol(s)
	return instrument.String(), err
}

// parseWord reads one value of an enumeration.
func parseWord[W fmt.Stringer, P interface {
	*W
	UnmarshalText([]byte) error
}](s string) (string, error) {
	var word W
	err := P(&word).UnmarshalText([]byte(s))
	return word.String(), err
}

func (f *Filter) passesAll() bool { return len(f.Firms)+len(f.Kinds) == 0 && f.anyInstrument() }

func (f *Filter) anyInstrument() bool { return len(f.Classes)+len(f.Symbols) == 0 }

// allows reports whether a list is empty or holds one of the values.
func allows(list []string, values ...string) bool {
	return len(list) == 0 || slices.ContainsFunc(values, func(v string) bool { return slices.Contains(list, v) })
}

func (f *Filter) eventFirm(e *protocol.Event) bool {
	return allows(f.Firms, e.Firm, e.BuyFirm, e.SellFirm)
}

// eventAtAnyFirm applies all of the filter but its firms.
func (f *Filter) eventAtAnyFirm(e *protocol.Event) bool {
	return allows(f.Kinds, e.Kind.String()) && (f.anyInstrument() || f.eventInstrument(e))
}

func (f *Filter) commandFirm(c *protocol.Command) bool {
	if firm, _ := c.Owner(); allows(f.Firms, firm) {
		return true
	}
	floor, ok := c.Body.(*protocol.FloorTrade)
	return ok && slices.ContainsFunc(floor.Crowd, func(c protocol.CrowdEntry) bool { return allows(f.Firms, c.Firm) })
}

func (f *Filter) command(a *state.Applied) bool {
	return f.commandFirm(a.Command) && allows(f.Kinds, a.Command.Type()) && (f.anyInstrument() || f.commandInstrument(a))
}

func (f *Filter) symbol(symbol string) bool {
	return allows(f.Symbols, symbol) && allows(f.Classes, protocol.ClassOf(symbol))
}

func (f *Filter) instrument(symbol string, legs []protocol.Leg) bool {
	return f.symbol(symbol) || slices.ContainsFunc(legs, func(leg protocol.Leg) bool { return f.symbol(leg.Symbol) })
}

// eventInstrument counts a change to the venue as one to every class.
func (f *Filter) eventInstrument(e *protocol.Event) bool {
	switch c := e.Change; {
	case c == nil && e.Kind != protocol.EventOpened:
		return f.instrument(e.Symbol, e.Legs)
	case c != nil && len(c.Symbols) > 0:
		return slices.ContainsFunc(c.Symbols, f.symbol)
	case c != nil && c.Series != nil:
		return f.symbol(c.Series.Symbol)
	default:
		return len(f.Symbols) == 0 && (c == nil || c.Class == "" || allows(f.Classes, c.Class))
	}
}

// commandInstrument looks at a command's events too, since a cancel or a tick
// names no symbol itself.
func (f *Filter) commandInstrument(a *state.Applied) bool {
	for i := range a.Reply.Events {
		if f.eventInstrument(&a.Reply.Events[i]) {
			return true
		}
	}
	switch b := a.Command.Body.(type) {
	case *protocol.Order:
		return f.symbol(b.Symbol)
	case *protocol.Complex:
		return f.instrument("", b.Legs)
	case *protocol.Quote:
		return f.symbol(b.Symbol)
	case *protocol.Away:
		return f.symbol(b.Symbol)
	case *protocol.FloorTrade:
		return f.instrument(b.Symbol, b.Legs)
	}
	return false
}
