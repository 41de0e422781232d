package protocol

// Event is one thing that a command caused. Kind says which of the other
// fields apply; see the fields method. It is one flat struct so that matching
// can write events without allocating. What Legs and Change point to is never
// altered, so a plain copy of an Event may be kept.
type Event struct {
	Seq uint64 // the command that caused it
	At  Time
	I   int64 // its place among that command's events, from 0

	Kind         EventKind
	Side         Side
	Origin       Origin
	TIF          TIF
	Rule         Rule
	Reason       Reason
	To           Desk
	Against      Against
	AuctionKind  AuctionKind
	Contingency  Contingency
	AON          bool
	Attributable bool
	BidPenny     bool
	AskPenny     bool

	// The order that the event is about. It has Symbol, or Legs in its own terms.
	Firm, ID string
	Symbol   string
	Legs     []Leg
	Price    Opt[Price]
	Qty      int64
	Leaves   int64

	Trade                            int64
	BuyFirm, BuyID, SellFirm, SellID string

	// Auction is set on an auction's own events, and on the responses, fills
	// and trades that belong to one.
	Auction int64
	Ends    Time

	// The displayed market. A side with no quantity is empty.
	Bid, Ask       Price
	BidQty, AskQty int64

	Code    Code
	Message string

	// Change is set from listed to closed, and only there.
	Change *Change
}

// Change is what an operator's command changed.
type Change struct {
	Class   string   // configured (but for the venue), halted, resumed
	Symbols []string // listed, delisted
	Date    Date     // closed

	// A configured event has one of these: what its command named.
	Settings *Settings
	Series   *Series
	Venue    *Venue
}

func (e *Event) fields(f form) {
	f.word("event", (*uint8)(&e.Kind), eventWords, required)
	f.count("seq", &e.Seq, required)
	f.number("i", &e.I, wholeNumber, required)
	f.number("at", (*int64)(&e.At), timeNumber, required)
	switch e.Kind {
	case EventAccepted, EventRested, EventReplaced:
		e.termsFields(f)
	case EventRejected:
		f.text("code", (*string)(&e.Code), nameText, required)
		f.text("message", &e.Message, messageText, required)
		f.text("firm", &e.Firm, firmText, optional)
		f.text("id", &e.ID, idText, optional)
		f.text("symbol", &e.Symbol, symbolText, optional)
	case EventTrade:
		e.tradeFields(f)
	case EventComplexFill, EventCancelled, EventRouted, EventLinkageFilled, EventResponseExpired, EventAuctionJoined:
		e.outcomeFields(f)
	case EventAuctionStarted, EventAuctionExtended, EventAuctionEnded:
		e.auctionFields(f)
	case EventBBO:
		e.bboFields(f)
	case EventListed, EventDelisted, EventConfigured, EventHalted, EventResumed, EventOpened, EventClosed:
		e.changeFields(f)
	}
}

func (e *Event) termsFields(f form) {
	owner(f, &e.Firm, &e.ID)
	f.word("origin", (*uint8)(&e.Origin), originWords, optional)
	f.word("side", (*uint8)(&e.Side), sideWords, optional)
	f.number("qty", &e.Qty, wholeNumber, required)
	f.number("leaves", &e.Leaves, wholeNumber, required)
	optPrice(f, "price", &e.Price)
	f.word("tif", (*uint8)(&e.TIF), tifWords, required)
	e.instrumentFields(f)
	f.flag("aon", &e.AON, optional)
	f.flag("attributable", &e.Attributable, optional)
	f.number("auction", &e.Auction, wholeNumber, optional)
}

func (e *Event) tradeFields(f form) {
	f.number("trade", &e.Trade, wholeNumber, required)
	f.text("symbol", &e.Symbol, symbolText, required)
	optPrice(f, "price", &e.Price)
	f.number("qty", &e.Qty, wholeNumber, required)
	f.text("buy_firm", &e.BuyFirm, firmText, optional)
	f.text("buy_id", &e.BuyID, idText, optional)
	f.text("sell_firm", &e.SellFirm, firmText, optional)
	f.text("sell_id", &e.SellID, idText, optional)
	f.word("rule", (*uint8)(&e.Rule), ruleWords, optional)
	f.number("auction", &e.Auction, wholeNumber, optional)
}

// outcomeFields serves the events that say what became of some of an order.
func (e *Event) outcomeFields(f form) {
	owner(f, &e.Firm, &e.ID)
	f.number("qty", &e.Qty, wholeNumber, optional)
	f.word("reason", (*uint8)(&e.Reason), reasonWords, optional)
	e.instrumentFields(f)
	optPrice(f, "price", &e.Price)
	f.word("against", (*uint8)(&e.Against), againstWords, optional)
	f.word("to", (*uint8)(&e.To), deskWords, optional)
	f.number("auction", &e.Auction, wholeNumber, optional)
}

func (e *Event) auctionFields(f form) {
	f.number("auction", &e.Auction, wholeNumber, required)
	f.word("kind", (*uint8)(&e.AuctionKind), auctionWords, optional)
	f.number("qty", &e.Qty, wholeNumber, optional)
	f.number("ends", (*int64)(&e.Ends), timeNumber, optional)
	f.word("reason", (*uint8)(&e.Reason), reasonWords, optional)
	e.instrumentFields(f)
	f.word("contingency", (*uint8)(&e.Contingency), contingencyWords, optional)
	f.word("side", (*uint8)(&e.Side), sideWords, optional)
	optPrice(f, "price", &e.Price)
	f.text("firm", &e.Firm, firmText, optional)
}

func (e *Event) bboFields(f form) {
	f.text("symbol", &e.Symbol, symbolText, required)
	f.number("bid", (*int64)(&e.Bid), priceNumber, optional)
	f.number("bid_qty", &e.BidQty, wholeNumber, optional)
	f.number("ask", (*int64)(&e.Ask), priceNumber, optional)
	f.number("ask_qty", &e.AskQty, wholeNumber, optional)
	f.flag("bid_penny", &e.BidPenny, optional)
	f.flag("ask_penny", &e.AskPenny, optional)
}

func (e *Event) instrumentFields(f form) {
	f.text("symbol", &e.Symbol, symbolText, optional)
	list(f, "legs", &e.Legs, MaxListedLegs, optional, (*Leg).fields)
}

func (e *Event) changeFields(f form) {
	c := e.Change
	if c == nil {
		c = new(Change)
		if f.reading() {
			e.Change = c
		}
	}
	f.text("class", &c.Class, classText, optional)
	list(f, "symbols", &c.Symbols, unlimited, optional, symbolItem)
	f.number("date", (*int64)(&c.Date), dateNumber, optional)
	object(f, "settings", &c.Settings, (*Settings).fields)
	object(f, "series", &c.Series, (*Series).fields)
	object(f, "venue", &c.Venue, (*Venue).fields)
}
