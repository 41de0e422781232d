package protocol

import "errors"

// Limits on what a session's door keeps in the journal for itself.
const (
	maxMemoLen   = 512
	maxNoticeLen = 1024
)

var (
	memoText   = &textKind{"text", printableOf(maxMemoLen), notShared}
	noticeText = &textKind{"text", printableOf(maxNoticeLen), notShared}
)

// Via says that a command came through a session: a firm's numbered dialogue
// with the exchange, which outlives connections and nodes. Only the FIX door
// sets it.
type Via struct {
	Session string
	// Link names one connection. Only the session's latest is heard, and N
	// counts its commands from 1, so that each applies once and in order.
	Link, N uint64
	In      uint64 // the number of the firm's last message that the door has dealt with
	Read    uint64 // the number of the last message that the firm is known to have read

	Ref   string // the firm's name for this request; after a replace, also for the order
	Memo  string // the door's own text, which comes back in reports
	Again bool   // the firm says that it may have sent this request before
	More  bool   // the next command belongs to the same request

	// Side is Sell on a complex order that the firm wrote with its legs and
	// price reversed. On a replace, it and the fields below say what
	// the firm takes the order to be; those that are set must be right.
	Side   Side
	Symbol string
	Legs   []Leg
	Origin Origin
	TIF    Opt[TIF]
	AON    bool
}

func (v *Via) fields(f form) {
	f.text("session", &v.Session, streamText, required)
	f.count("link", &v.Link, required)
	f.count("n", &v.N, optional)
	f.count("in", &v.In, optional)
	f.count("read", &v.Read, optional)
	f.text("ref", &v.Ref, idText, optional)
	f.text("memo", &v.Memo, memoText, optional)
	f.flag("again", &v.Again, optional)
	f.flag("more", &v.More, optional)
	f.word("side", (*uint8)(&v.Side), sideWords, optional)
	f.text("symbol", &v.Symbol, symbolText, optional)
	list(f, "legs", &v.Legs, MaxListedLegs, optional, (*Leg).fields)
	f.word("origin", (*uint8)(&v.Origin), originWords, optional)
	optWord(f, "tif", (*uint8)(&v.TIF.Value), &v.TIF.Set, tifWords)
	f.flag("aon", &v.AON, optional)
}

// SessionAction says what a Session command does.
type SessionAction uint8

// The values of SessionAction.
const (
	SessionLogon  SessionAction = iota + 1 // gives the session to a new link
	SessionNotice                          // only numbers a notice
	SessionStatus                          // asks for a report on the order ID
	SessionLogoff                          // ends the link, in its turn
	SessionLost                            // ends a link that its node can no longer end
)

var sessionActionWords = words{"", "logon", "notice", "status", "logoff", "lost"}

// Session is a step in the life of the session that the command's Via names.
type Session struct {
	Firm   string
	Action SessionAction
	Notice string // a message of the door's own, which takes the next outgoing number
	ID     string

	// The rest is for a logon.
	Node               string // holds the connection
	Epoch              uint64 // the cluster's
	Sent               Time   // by the firm's clock
	Reset              bool   // both sides count from 1 again
	DropCopy           bool   // the session gets all of the firm's reports
	Auctions           bool   // the session is told of auctions
	CancelOnDisconnect bool
}

func (*Session) kind() bodyKind { return kindSession }

func (s *Session) fields(f form) {
	f.text("firm", &s.Firm, firmText, required)
	f.word("action", (*uint8)(&s.Action), sessionActionWords, required)
	f.text("notice", &s.Notice, noticeText, optional)
	f.text("id", &s.ID, idText, optional)
	f.text("node", &s.Node, nameText, optional)
	f.count("epoch", &s.Epoch, optional)
	f.number("sent", (*int64)(&s.Sent), timeNumber, optional)
	f.flag("reset", &s.Reset, optional)
	f.flag("drop_copy", &s.DropCopy, optional)
	f.flag("auctions", &s.Auctions, optional)
	f.flag("cancel_on_disconnect", &s.CancelOnDisconnect, optional)
}

func (c *Command) checkVia() error {
	switch c.Body.(type) {
	case *Session:
		if c.Via == nil {
			return errMissing("via")
		}
	case *Order, *Complex, *Quote, *Respond, *Cancel, *Replace, *MassCancel:
	default:
		if c.Via != nil {
			return errors.New(`a command of this type cannot come "via" a session`)
		}
	}
	if c.Via != nil && c.Stream != "" {
		return errors.New(`a command has "via" or "stream", not both`)
	}
	return nil
}
