package matching

import (
	"slices"
	"strings"

	"strikebook/protocol"
)

// A class is a stock and its options. No order spans two.
type class struct {
	name               string
	*protocol.Settings // all of them; replaced whole, never altered
	policy             policy
	halted             bool

	stock      *book
	series     []*book // in no meaningful order
	strategies map[string]*strategy
}

func (c *class) isAppointed(firm string) bool {
	_, found := slices.BinarySearch(c.MarketMakers.Value, firm)
	return found
}

func (c *class) adopt(s *protocol.Settings) { c.Settings, c.policy = s, policyOf(s, s.Algorithm.Value) }

func (x *Exchange) findClass(name string) (*class, *refusal) {
	if stock := x.books[name]; stock != nil && stock.isStock {
		return stock.class, nil
	}
	return nil, refuse(protocol.CodeUnknownClass, "there is no class %s; an operator creates one with a class command", name)
}

func (x *Exchange) addClass(name string) *class {
	c := &class{name: name, strategies: map[string]*strategy{}}
	c.adopt(&defaultSettings)
	x.addBook(c, name, protocol.Instrument{Class: name})
	at, _ := slices.BinarySearchFunc(x.classes, name, func(c *class, name string) int { return strings.Compare(c.name, name) })
	x.classes = slices.Insert(x.classes, at, c)
	return c
}

func (x *Exchange) configureClass(cmd *protocol.Class) *refusal {
	old := &defaultSettings
	c, missing := x.findClass(cmd.Class)
	if missing == nil {
		old = c.Settings
	} else if len(x.classes) >= x.limits.classes {
		return refuse(protocol.CodeLimitReached, "the exchange holds its limit of %d classes; run further classes on another cluster", x.limits.classes)
	}
	named := copySettings(cmd.Settings)
	settings := mergeSettings(*old, named)
	if r := checkSettings(settings); r != nil {
		return r
	}
	if missing != nil {
		c = x.addClass(cmd.Class)
	}
	c.adopt(settings)
	x.emitChange(protocol.EventConfigured, protocol.Change{Class: c.name, Settings: named})
	if settings.Increments != old.Increments {
		x.republishClass(c)
	}
	if settings.VerticalCheck.Value && !old.VerticalCheck.Value {
		x.turnOnVerticalCheck(c)
	}
	return nil
}

func (x *Exchange) list(cmd *protocol.List) *refusal {
	var fresh []string
	for _, symbol := range cmd.Symbols {
		if _, r := x.findClass(protocol.ClassOf(symbol)); r != nil {
			return r
		}
		if x.books[symbol] == nil {
			fresh = append(fresh, symbol)
		}
	}
	slices.Sort(fresh)
	fresh = slices.Compact(fresh)
	if listed := len(x.books) - len(x.classes); listed+len(fresh) > x.limits.series {
		return refuse(protocol.CodeLimitReached, "%d series are listed, and %d more would pass the limit of %d", listed, len(fresh), x.limits.series)
	}
	for _, symbol := range fresh {
		in, _ := protocol.ParseSymbol(symbol) // Validate has read it
		x.addBook(x.books[in.Class].class, symbol, in)
	}
	if len(fresh) > 0 {
		x.emitChange(protocol.EventListed, protocol.Change{Symbols: fresh})
	}
	return nil
}

func (x *Exchange) configureSeries(cmd *protocol.Series) *refusal {
	b, r := x.findBook(cmd.Symbol)
	if r != nil {
		return r
	}
	if b.isStock {
		return refuse(protocol.CodeUnknownSymbol, "%s is a stock; a series command takes an option symbol, and a class command sets the whole class", b.symbol)
	}
	if r := checkMultiplier("width_leg", cmd.WidthLeg.Value); cmd.WidthLeg.Set && r != nil {
		return r
	}
	override(&b.pennyPricing, cmd.PennyPricing)
	override(&b.widthLeg, cmd.WidthLeg)
	named := *cmd
	x.emitChange(protocol.EventConfigured, protocol.Change{Class: b.class.name, Series: &named}).Symbol = b.symbol
	return nil
}

func override[T any](setting *protocol.Opt[T], change protocol.Nullable[T]) {
	switch {
	case change.Null:
		*setting = protocol.Opt[T]{}
	case change.Set:
		*setting = protocol.Some(change.Value)
	}
}

func (x *Exchange) configureVenue(cmd *protocol.Venue) {
	x.rules = max(x.rules, cmd.Rules.Or(0))
	named := *cmd
	x.emitChange(protocol.EventConfigured, protocol.Change{Venue: &named})
	if on := cmd.PennyIndicator.Or(x.pennyIndicator); on != x.pennyIndicator {
		x.pennyIndicator = on
		for _, c := range x.classes {
			x.republishClass(c)
		}
	}
}
