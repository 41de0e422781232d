package protocol

// Class creates a class, or changes the settings that it names.
type Class struct {
	Class    string
	Settings Settings
}

func (*Class) kind() bodyKind { return kindClass }

func (c *Class) fields(f form) {
	f.text("class", &c.Class, classText, required)
	c.Settings.fields(f)
}

// List opens series of existing classes for trading.
type List struct{ Symbols []string }

func (*List) kind() bodyKind { return kindList }

func (l *List) fields(f form) { list(f, "symbols", &l.Symbols, MaxSymbols, required, symbolItem) }

// Series overrides class settings for one series, until they are set to null.
type Series struct {
	Symbol       string
	PennyPricing Nullable[bool]
	WidthLeg     Nullable[Multiplier]
}

func (*Series) kind() bodyKind { return kindSeries }

func (s *Series) fields(f form) {
	f.text("symbol", &s.Symbol, symbolText, required)
	f.flag("penny_pricing", &s.PennyPricing.Value, nullable(&s.PennyPricing))
	f.number("width_leg", (*int64)(&s.WidthLeg.Value), multiplierNumber, nullable(&s.WidthLeg))
}

// Venue changes what holds for all classes.
type Venue struct {
	PennyIndicator Opt[bool]
	Rules          Opt[int64] // raises the rules version
}

func (*Venue) kind() bodyKind { return kindVenue }

func (v *Venue) fields(f form) {
	optFlag(f, "penny_indicator", &v.PennyIndicator)
	optWhole(f, "rules", &v.Rules)
}

// Away gives other exchanges' best bid and offer. A side left out is empty.
type Away struct {
	Symbol   string
	Bid, Ask Opt[Price]
}

func (*Away) kind() bodyKind { return kindAway }

func (a *Away) fields(f form) {
	f.text("symbol", &a.Symbol, symbolText, required)
	optPrice(f, "bid", &a.Bid)
	optPrice(f, "ask", &a.Ask)
}

// LinkageReport says how much of an order at linkage filled away, and at what price.
type LinkageReport struct {
	Firm, ID string
	Filled   int64
	Price    Opt[Price]
}

func (*LinkageReport) kind() bodyKind { return kindLinkageReport }

func (l *LinkageReport) fields(f form) {
	owner(f, &l.Firm, &l.ID)
	f.number("filled", &l.Filled, wholeNumber, required)
	optPrice(f, "price", &l.Price)
}

// Halt stops trading in one class.
type Halt struct{ Class string }

func (*Halt) kind() bodyKind  { return kindHalt }
func (h *Halt) fields(f form) { f.text("class", &h.Class, classText, required) }

// Resume lifts a halt.
type Resume struct{ Class string }

func (*Resume) kind() bodyKind  { return kindResume }
func (r *Resume) fields(f form) { f.text("class", &r.Class, classText, required) }

// Open starts a trading day.
type Open struct{}

func (*Open) kind() bodyKind { return kindOpen }
func (*Open) fields(form)    {}

// Close ends the trading day of Date.
type Close struct{ Date Date }

func (*Close) kind() bodyKind  { return kindClose }
func (c *Close) fields(f form) { f.number("date", (*int64)(&c.Date), dateNumber, required) }

// Tick only moves the clock.
type Tick struct{}

func (*Tick) kind() bodyKind { return kindTick }
func (*Tick) fields(form)    {}
