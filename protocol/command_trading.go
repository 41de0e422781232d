package protocol

// Order enters a simple order in one series or stock. With no price it is a
// market order.
type Order struct {
	Firm, ID     string
	Origin       Origin
	Side         Side
	Qty          int64
	Symbol       string
	Price        Opt[Price]
	TIF          TIF
	Attributable bool
	SolicitedBy  string // the firm that solicited the order (rule 10)
}

func (*Order) kind() bodyKind { return kindOrder }

func (o *Order) fields(f form) {
	owner(f, &o.Firm, &o.ID)
	f.word("origin", (*uint8)(&o.Origin), originWords, required)
	f.word("side", (*uint8)(&o.Side), sideWords, required)
	f.number("qty", &o.Qty, wholeNumber, required)
	f.text("symbol", &o.Symbol, symbolText, required)
	limitPrice(f, &o.Price)
	f.word("tif", (*uint8)(&o.TIF), tifWords, optional)
	f.flag("attributable", &o.Attributable, optional)
	f.text("solicited_by", &o.SolicitedBy, firmText, optional)
}

// Leg is one instrument of a complex order.
type Leg struct {
	Symbol string `json:"symbol"`
	Side   Side   `json:"side"`
	Ratio  int64  `json:"ratio"` // contracts, or shares, in one unit; JSON may leave out a ratio of 1
}

func (l *Leg) fields(f form) {
	f.openObject()
	f.text("symbol", &l.Symbol, symbolText, required)
	f.word("side", (*uint8)(&l.Side), sideWords, required)
	f.number("ratio", &l.Ratio, ratioNumber, required)
	f.close()
}

// Complex enters an order for Qty units of several legs at one net price:
// the most that it pays, so a negative price is a credit. With no price it is
// a market order.
type Complex struct {
	Firm, ID     string
	Origin       Origin
	Legs         []Leg
	Qty          int64
	Price        Opt[Price]
	TIF          TIF
	AON          bool // all or none
	COA          bool // asks for an auction
	Attributable bool
	Booth        bool // a price check parks it at the firm's booth
}

func (*Complex) kind() bodyKind { return kindComplex }

func (c *Complex) fields(f form) {
	owner(f, &c.Firm, &c.ID)
	f.word("origin", (*uint8)(&c.Origin), originWords, required)
	list(f, "legs", &c.Legs, MaxListedLegs, required, (*Leg).fields)
	f.number("qty", &c.Qty, wholeNumber, required)
	limitPrice(f, &c.Price)
	f.word("tif", (*uint8)(&c.TIF), tifWords, optional)
	f.flag("aon", &c.AON, optional)
	f.flag("coa", &c.COA, optional)
	f.flag("attributable", &c.Attributable, optional)
	f.flag("booth", &c.Booth, optional)
}

// Quote replaces all that a market-maker quotes in one series. A side left out
// is withdrawn.
type Quote struct {
	Firm, Symbol                             string
	Bid, Ask, PennyBid, PennyAsk             Opt[Price]
	BidQty, AskQty, PennyBidQty, PennyAskQty Opt[int64]
	Manual                                   bool
}

func (*Quote) kind() bodyKind { return kindQuote }

func (q *Quote) fields(f form) {
	f.text("firm", &q.Firm, firmText, required)
	f.text("symbol", &q.Symbol, symbolText, required)
	optPrice(f, "bid", &q.Bid)
	optWhole(f, "bid_qty", &q.BidQty)
	optPrice(f, "ask", &q.Ask)
	optWhole(f, "ask_qty", &q.AskQty)
	optPrice(f, "penny_bid", &q.PennyBid)
	optWhole(f, "penny_bid_qty", &q.PennyBidQty)
	optPrice(f, "penny_ask", &q.PennyAsk)
	optWhole(f, "penny_ask_qty", &q.PennyAskQty)
	f.flag("manual", &q.Manual, optional)
}

// Respond answers an auction. A response to a COA has a side and a price, for
// the canonical strategy; one to a flash has neither.
type Respond struct {
	Firm, ID string
	Auction  int64
	Qty      int64
	Origin   Origin // zero means MarketMaker
	Side     Side
	Price    Opt[Price]
}

func (*Respond) kind() bodyKind { return kindRespond }

func (r *Respond) fields(f form) {
	owner(f, &r.Firm, &r.ID)
	f.number("auction", &r.Auction, wholeNumber, required)
	f.number("qty", &r.Qty, wholeNumber, required)
	f.word("origin", (*uint8)(&r.Origin), originWords, optional)
	f.word("side", (*uint8)(&r.Side), sideWords, optional)
	optPrice(f, "price", &r.Price)
}

// Cancel withdraws a live order or response.
type Cancel struct{ Firm, ID string }

func (*Cancel) kind() bodyKind  { return kindCancel }
func (c *Cancel) fields(f form) { owner(f, &c.Firm, &c.ID) }

// Replace gives a resting order a new price or a new total quantity, its fills
// included.
type Replace struct {
	Firm, ID string
	Price    Opt[Price]
	Qty      Opt[int64]
}

func (*Replace) kind() bodyKind { return kindReplace }

func (r *Replace) fields(f form) {
	owner(f, &r.Firm, &r.ID)
	optPrice(f, "price", &r.Price)
	optWhole(f, "qty", &r.Qty)
}

// MassCancel withdraws a firm's orders, responses and quotes, in one class or all.
type MassCancel struct {
	Firm       string
	Class      string
	KeepGTC    bool // leaves GTC orders in place
	QuotesOnly bool // leaves all orders and responses in place
}

func (*MassCancel) kind() bodyKind { return kindMassCancel }

func (m *MassCancel) fields(f form) {
	f.text("firm", &m.Firm, firmText, required)
	f.text("class", &m.Class, classText, optional)
	f.flag("keep_gtc", &m.KeepGTC, optional)
	f.flag("quotes_only", &m.QuotesOnly, optional)
}

func owner(f form, firm, id *string) {
	f.text("firm", firm, firmText, required)
	f.text("id", id, idText, required)
}

// limitPrice is a price whose absence makes a market order. Null does not pass
// for absent there: it is what JavaScript writes for a price that came out NaN.
func limitPrice(f form, p *Opt[Price]) {
	f.number("price", (*int64)(&p.Value), priceNumber, presence{set: &p.Set, strict: true})
}
