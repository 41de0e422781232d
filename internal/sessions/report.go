package sessions

import "strikebook/protocol"

// Message is one place in a session's outgoing sequence: a report, or a notice
// that the door wrote.
type Message struct {
	_msgpack struct{} `msgpack:",as_array"` //nolint:unused // read by the encoder
	At       protocol.Time
	Report   *Report
	Notice   string
	Again    bool // the firm may have had it under an earlier number
	Added    added
}

// Kind says what a report tells.
type Kind uint8

// The values of Kind. They are stored, so the list may only grow at its end.
const (
	Accepted Kind = iota + 1
	Replaced
	Filled // of a complex order: whole units, at the net price
	LegFilled
	FilledAway
	Ended // cancelled or expired
	Parked
	Refused
	Status
	CancelRefused
	ReplaceRefused
	MassCancelled
	QuotesDone // answers a request that set or withdrew quotes
	AuctionStarted
	ReportsLost // Qty reports were dropped before the firm was known to have read them
)

// Report is one thing that a firm is told.
type Report struct {
	_msgpack struct{} `msgpack:",as_array"` //nolint:unused // read by the encoder
	Kind     Kind
	// Seq and I are the place of the event that it tells of.
	Seq   uint64
	I     int64
	Order *Order // as the event left it; nil if there is no such order

	// Of the request that it answers: its name, the name by which it called the
	// order, and the door's memo.
	Ref, OrigRef, Memo string

	// Of a fill. Qty is also the count of orders cancelled, or of quotes taken.
	Qty   int64
	Price protocol.Price
	Trade int64
	Leg   int

	Reason   protocol.Reason
	Desk     protocol.Desk
	Refusals []Refusal // one, or one for each quote that was refused
	Auction  *Auction
	Added    added
}

// Refusal says why a request, or one quote of it, was not carried out.
type Refusal struct {
	Code         protocol.Code
	Symbol, Memo string
	// Text is saved apart, outside the state's digest, so that wording can improve.
	Text string `msgpack:"-"`
}

// Auction is what the public is told when one starts.
type Auction struct {
	Number      int64
	Kind        protocol.AuctionKind
	Symbol      string
	Legs        []protocol.Leg
	Side        protocol.Side
	Price       protocol.Opt[protocol.Price]
	Qty         int64
	Contingency protocol.Contingency
	Firm        string
	Ends        protocol.Time
}

// Fate says how an order ended.
type Fate uint8

// The values of Fate.
const (
	Live Fate = iota
	Done      // filled whole
	Cancelled
	Expired
	Rejected
)

// Order is an order, a response or one side of a quote, in its firm's terms: a
// complex order that sells has the legs and the price of the strategy it sells.
type Order struct {
	_msgpack struct{} `msgpack:",as_array"` //nolint:unused // read by the encoder
	// Seq and I tell it from every other order, where an ID may be used again.
	Seq     uint64
	I       int64
	ID      string // the exchange's name for it, which never changes
	Ref     string // the firm's latest name for it
	Session string // empty if it came through another door
	Memo    string

	Symbol  string
	Legs    []protocol.Leg
	Side    protocol.Side
	Origin  protocol.Origin
	TIF     protocol.TIF
	AON     bool
	Quote   bool
	Auction int64 // that it responds to
	Price   protocol.Opt[protocol.Price]
	Qty     int64

	Fills    Tally
	LegFills []Tally
	Fate     Fate
	Added    added
}

// Tally adds up fills.
type Tally struct {
	_msgpack struct{} `msgpack:",as_array"` //nolint:unused // read by the encoder
	Qty      int64
	// Cents is the value of Priced of them: all but those from before the
	// firm's first session.
	Priced, Cents int64
}

func (t *Tally) add(qty int64, price protocol.Price) {
	t.Qty += qty
	t.Priced += qty
	t.Cents += qty * int64(price)
}

// Reversed returns the legs with each side turned round.
func Reversed(legs []protocol.Leg) []protocol.Leg {
	turned := make([]protocol.Leg, len(legs))
	for i, leg := range legs {
		leg.Side = leg.Side.Opposite()
		turned[i] = leg
	}
	return turned
}

// weight is the room that a message takes of the limits.
func (m *Message) weight() int {
	if m.Report == nil {
		return 1
	}
	return max(1, len(m.Report.Refusals))
}

// lasting reports whether the message is worth having late.
func (m *Message) lasting() bool { return m.Report != nil && m.Report.Kind != AuctionStarted }
