package protocol

// A view is a picture of the exchange after one command. Fields marked
// "detail" are filled only for operators and replay: they hold what rules 4,
// 5.4 and 7 keep from the public.

// Limits on one page of a view.
const (
	DefaultPageSize = 500
	MaxPageSize     = 10_000
)

// AsOf names the last command that a view shows.
type AsOf struct {
	Seq uint64 `json:"seq"`
	At  Time   `json:"at"`
}

// Phase says whether a class trades.
type Phase string

// The values of Phase. A halt shows through a close, since it outlasts it.
const (
	PhaseOpen   Phase = "open"
	PhaseHalted Phase = "halted"
	PhaseClosed Phase = "closed"
)

// Place says where a live order is.
type Place string

// The values of Place.
const (
	PlaceResting  Place = "resting"
	PlaceAuction  Place = "auction" // auctioned, flashed, or in a group
	PlaceHeld     Place = "held"    // kept out of the complex book for a group
	PlaceResponse Place = "response"
	PlaceParked   Place = "parked"
)

// OrderView is a live order, quote entry or response. A simple one has Symbol
// and Side. A complex one has Legs and Price in its own terms; a response to a
// COA has the canonical Legs, with Side and Price as they were sent.
type OrderView struct {
	Firm         string     `json:"firm"`
	ID           string     `json:"id"`
	Class        string     `json:"class"`
	Origin       Origin     `json:"origin"`
	Symbol       string     `json:"symbol,omitempty"`
	Legs         []Leg      `json:"legs,omitempty"`
	Side         Side       `json:"side,omitzero"`
	Price        Opt[Price] `json:"price,omitzero"`
	Qty          int64      `json:"qty"` // what remains
	Filled       int64      `json:"filled"`
	TIF          TIF        `json:"tif"`
	AON          bool       `json:"aon,omitempty"`
	Attributable bool       `json:"attributable,omitempty"`
	Quote        bool       `json:"quote,omitempty"`
	Manual       bool       `json:"manual,omitempty"`
	SolicitedBy  string     `json:"solicited_by,omitempty"`
	Place        Place      `json:"place"`
	Since        Time       `json:"since"` // when it came to that place
	Auction      int64      `json:"auction,omitempty"`
	Desk         Desk       `json:"desk,omitzero"`
	Reason       Reason     `json:"reason,omitzero"` // why it is parked
}

// OrdersQuery picks a page of live orders. An empty Firm or Class means all.
type OrdersQuery struct {
	Firm, Class string
	Quotes      bool   // lists quote entries too
	After       string // the Next of the page before
	Limit       int    // 0 means DefaultPageSize
}

// OrdersView is a page of live orders, oldest first. It is never public.
type OrdersView struct {
	AsOf
	Orders []OrderView `json:"orders"`
	Next   string      `json:"next,omitempty"` // empty on the last page
}

// LevelView is the interest at one price. Public prices are displayed ones
// (rule 4); with detail they are true.
type LevelView struct {
	Price      Price        `json:"price"`
	Qty        int64        `json:"qty"`
	Attributed []Attributed `json:"attributed,omitempty"`
	Hidden     bool         `json:"hidden,omitempty"` // detail: a penny price, or all-or-none orders
	Orders     []OrderView  `json:"orders,omitempty"` // detail, by time
}

// Attributed is an order that asked to show its firm (rule 5.4).
type Attributed struct {
	Firm string `json:"firm"`
	Qty  int64  `json:"qty"`
}

// Market is a best bid and offer. An empty side is left out.
type Market struct {
	Bid      Opt[Price] `json:"bid,omitzero"`
	BidQty   int64      `json:"bid_qty,omitempty"`
	Ask      Opt[Price] `json:"ask,omitzero"`
	AskQty   int64      `json:"ask_qty,omitempty"`
	BidPenny bool       `json:"bid_penny,omitempty"`
	AskPenny bool       `json:"ask_penny,omitempty"`
}

// BookView is the book of a series or a stock, best prices first.
type BookView struct {
	AsOf
	Symbol string      `json:"symbol"`
	Phase  Phase       `json:"phase"`
	Bids   []LevelView `json:"bids"`
	Asks   []LevelView `json:"asks"`
	Away   Market      `json:"away,omitzero"`
}

// StrategyView is one strategy's complex order book, in canonical terms.
type StrategyView struct {
	Legs []Leg        `json:"legs"`
	Type StrategyType `json:"type"`
	Bids []LevelView  `json:"bids"`
	Asks []LevelView  `json:"asks"`
	// LegMarket is the net market that the legs' books make: from their
	// displayed prices, or with detail from their true ones.
	LegMarket Market `json:"leg_market,omitzero"`
}

// ComplexQuery picks a page of a class's strategies.
type ComplexQuery struct {
	Class  string
	After  string // the Next of the page before
	Limit  int    // 0 means DefaultPageSize
	Hidden bool   // fills the fields marked "detail"
}

// ComplexView is a page of the strategies of a class that have resting orders.
type ComplexView struct {
	AsOf
	Class      string         `json:"class"`
	Strategies []StrategyView `json:"strategies"`
	Next       string         `json:"next,omitempty"` // empty on the last page
}

// AuctionView is a running auction. Its public part is what auction_started said.
type AuctionView struct {
	Auction     int64       `json:"auction"`
	Kind        AuctionKind `json:"kind"`
	Class       string      `json:"class"`
	Symbol      string      `json:"symbol,omitempty"`
	Legs        []Leg       `json:"legs,omitempty"` // canonical
	Qty         int64       `json:"qty"`
	Contingency Contingency `json:"contingency,omitzero"`
	Firm        string      `json:"firm,omitempty"`
	Started     Time        `json:"started"`
	Ends        Time        `json:"ends"`

	// Side and Price are public for a flash, and detail otherwise: a COA's
	// starting price or a group's price, for the canonical strategy.
	Side  Side       `json:"side,omitzero"`
	Price Opt[Price] `json:"price,omitzero"`

	Orders    []OrderView `json:"orders,omitempty"`    // detail
	Responses []OrderView `json:"responses,omitempty"` // detail
	Held      []OrderView `json:"held,omitempty"`      // detail
}

// AuctionsView lists the running auctions, oldest first.
type AuctionsView struct {
	AsOf
	Auctions []AuctionView `json:"auctions"`
}

// ClassView is a class with all of its settings. Those that name firms are detail.
type ClassView struct {
	Class       string   `json:"class"`
	Phase       Phase    `json:"phase"`
	SeriesCount int      `json:"series_count"`
	Settings    Settings `json:"settings"`
}

// ClassesView is the venue and its classes, by name.
type ClassesView struct {
	AsOf
	Open           bool        `json:"open"`
	PennyIndicator bool        `json:"penny_indicator"`
	Rules          int64       `json:"rules"`
	Classes        []ClassView `json:"classes"`
}

// SettingsView is one class, with the series that override its settings.
type SettingsView struct {
	AsOf
	ClassView
	Overrides []Override `json:"overrides"`
}

// Override is what series commands have set for one series.
type Override struct {
	Symbol       string          `json:"symbol"`
	PennyPricing Opt[bool]       `json:"penny_pricing,omitzero"`
	WidthLeg     Opt[Multiplier] `json:"width_leg,omitzero"`
}

// SeriesView is one row of an option chain.
type SeriesView struct {
	Symbol string `json:"symbol"`
	Expiry Date   `json:"expiry"`
	Right  Right  `json:"right"`
	Strike string `json:"strike"` // a decimal: a strike may hold part of a cent
	Market
	TrueMarket Market `json:"true_market,omitzero"` // detail: the best prices with hidden ones included
}

// ChainView is a class's displayed markets, by expiry, calls before puts, then strike.
type ChainView struct {
	AsOf
	Class  string       `json:"class"`
	Phase  Phase        `json:"phase"`
	Stock  Market       `json:"stock,omitzero"`
	Series []SeriesView `json:"series"`
}
