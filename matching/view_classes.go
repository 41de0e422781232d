package matching

import "strikebook/protocol"

// Classes shows the venue and every class.
func (x *Exchange) Classes(detail bool) protocol.ClassesView {
	v := protocol.ClassesView{
		AsOf: x.asOf(), Open: !x.closed, PennyIndicator: x.pennyIndicator, Rules: x.rules,
		Classes: make([]protocol.ClassView, len(x.classes)),
	}
	for i, c := range x.classes {
		v.Classes[i] = x.classView(c, detail)
	}
	return v
}

// Settings shows one class's settings, and the series that override them.
func (x *Exchange) Settings(class string, detail bool) (protocol.SettingsView, error) {
	c, r := x.findClass(class)
	if r != nil {
		return protocol.SettingsView{}, r.asError()
	}
	v := protocol.SettingsView{AsOf: x.asOf(), ClassView: x.classView(c, detail), Overrides: []protocol.Override{}}
	for _, b := range c.sortedSeries() {
		if b.pennyPricing.Set || b.widthLeg.Set {
			v.Overrides = append(v.Overrides, protocol.Override{Symbol: b.symbol, PennyPricing: b.pennyPricing, WidthLeg: b.widthLeg})
		}
	}
	return v, nil
}

func (x *Exchange) classView(c *class, detail bool) protocol.ClassView {
	v := protocol.ClassView{Class: c.name, Phase: x.phase(c), SeriesCount: len(c.series), Settings: *copySettings(*c.Settings)}
	if !detail {
		v.Settings = v.Settings.Public()
	}
	return v
}
