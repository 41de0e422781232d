package protocol

// Command is one input to the exchange.
type Command struct {
	Body Body

	// Stream and N (1, 2, 3, ...) make the command apply exactly once,
	// however often it is sent.
	Stream string
	N      uint64

	// Sender is the caller's identity. The node that takes the command sets it.
	Sender string
	// Via is set on a command that came through a FIX session.
	Via *Via
	// Voided marks a command that an operator struck out in a recovery.
	Voided bool
	// Unfit lists the numbers in the command's JSON that its Body cannot hold.
	Unfit []Unfit
}

// Unfit is a well-formed number that is too large or too fine for its field,
// such as the price 1e999 or 1.085. The field holds zero and the exchange
// refuses the command; the text is kept so that the journal shows what was sent.
type Unfit struct {
	Field string // a path such as crowd[2].price
	Text  string
}

// Body is what a command asks for: a pointer to Order, Complex, Quote, Respond,
// Cancel, Replace, MassCancel, Release, FloorTrade, Class, List, Series, Venue,
// Away, LinkageReport, Halt, Resume, Open, Close, Tick or Session.
type Body interface {
	kind() bodyKind
	fields(f form)
}

type bodyKind uint8

const (
	kindOrder bodyKind = iota + 1
	kindComplex
	kindQuote
	kindRespond
	kindCancel
	kindReplace
	kindMassCancel
	kindRelease
	kindFloorTrade
	kindClass
	kindList
	kindSeries
	kindVenue
	kindAway
	kindLinkageReport
	kindHalt
	kindResume
	kindOpen
	kindClose
	kindTick
	kindSession
	kindCount
)

var bodyWords = words{
	"", "order", "complex", "quote", "respond", "cancel", "replace", "mass_cancel", "release", "floor_trade",
	"class", "list", "series", "venue", "away", "linkage_report", "halt", "resume", "open", "close", "tick",
	"session",
}

var newBody = [kindCount]func() Body{
	kindOrder: fresh[Order], kindComplex: fresh[Complex], kindQuote: fresh[Quote], kindRespond: fresh[Respond],
	kindCancel: fresh[Cancel], kindReplace: fresh[Replace], kindMassCancel: fresh[MassCancel],
	kindRelease: fresh[Release], kindFloorTrade: fresh[FloorTrade], kindClass: fresh[Class], kindList: fresh[List],
	kindSeries: fresh[Series], kindVenue: fresh[Venue], kindAway: fresh[Away],
	kindLinkageReport: fresh[LinkageReport], kindHalt: fresh[Halt], kindResume: fresh[Resume],
	kindOpen: fresh[Open], kindClose: fresh[Close], kindTick: fresh[Tick], kindSession: fresh[Session],
}

func fresh[T any, P interface {
	*T
	Body
}]() Body {
	return P(new(T))
}

// Type returns the command's type as JSON spells it, such as "mass_cancel".
func (c *Command) Type() string {
	if c.Body == nil {
		return ""
	}
	return bodyWords[c.Body.kind()]
}

// ParseCommandType checks the name of a type of command, and gives it as Type does.
func ParseCommandType(s string) (string, error) {
	var kind uint8
	err := bodyWords.unmarshal(&kind, []byte(s))
	return bodyWords[kind], err
}

// Owner returns the firm that the command acts for, and the id that it names.
// Either is empty if the command has none.
func (c *Command) Owner() (firm, id string) {
	switch b := c.Body.(type) {
	case *Order:
		return b.Firm, b.ID
	case *Complex:
		return b.Firm, b.ID
	case *Quote:
		return b.Firm, ""
	case *Respond:
		return b.Firm, b.ID
	case *Cancel:
		return b.Firm, b.ID
	case *Replace:
		return b.Firm, b.ID
	case *MassCancel:
		return b.Firm, ""
	case *Release:
		return b.Firm, b.ID
	case *FloorTrade:
		return b.Firm, b.ID
	case *LinkageReport:
		return b.Firm, b.ID
	case *Session:
		return b.Firm, b.ID
	}
	return "", ""
}

// isNodesOwn reports whether a field is one that exports hold, and no caller may set.
func isNodesOwn(field string) bool { return field == "sender" || field == "voided" || field == "via" }

// envelope lists the fields that any command may carry.
func (c *Command) envelope(f form) {
	f.text("stream", &c.Stream, streamText, optional)
	f.count("n", &c.N, optional)
	f.text("sender", &c.Sender, nameText, optional)
	f.flag("voided", &c.Voided, optional)
	object(f, "via", &c.Via, (*Via).fields)
}
