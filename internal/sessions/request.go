package sessions

import (
	"fmt"
	"slices"

	"strikebook/matching"
	"strikebook/protocol"
)

// Execute gives the exchange what an admitted command with a Via asks of it,
// and returns the events. If the session's own checks refuse the command, it
// gives the exchange nothing and returns why.
func (t *Table) Execute(x *matching.Exchange, seq uint64, now protocol.Time, c *protocol.Command) ([]protocol.Event, *Refusal) {
	name, id := c.Owner()
	f, body := t.firms[name], c.Body
	var refusal *Refusal
	switch b := c.Body.(type) {
	case *protocol.Session:
		return t.executeAction(x, seq, now, t.find(c.Via.Session), b.Action), nil
	case *protocol.Order, *protocol.Complex:
		refusal = f.checkUnused(id)
	case *protocol.Respond:
		if o := f.named(id); o == nil || o.Fate != Live || o.Auction != b.Auction { // else it replaces that one (rule 7.2)
			refusal = f.checkUnused(id)
		}
	case *protocol.Cancel:
		id, refusal = f.resolve(id, c.Via, false)
		body = &protocol.Cancel{Firm: name, ID: id}
	case *protocol.Replace:
		id, refusal = f.resolve(id, c.Via, true)
		body = &protocol.Replace{Firm: name, ID: id, Price: b.Price, Qty: b.Qty}
	}
	if refusal != nil {
		return nil, refusal
	}
	return x.Apply(seq, now, body), nil
}

// executeAction cancels a session's orders if the command ends a connection
// that asked for that. A logon ends the connection that it takes over from.
func (t *Table) executeAction(x *matching.Exchange, seq uint64, now protocol.Time, s *session, action protocol.SessionAction) []protocol.Event {
	if s == nil || !s.Online || !s.CancelOnDisconnect || action == protocol.SessionNotice || action == protocol.SessionStatus {
		return x.Apply(seq, now, &protocol.Tick{})
	}
	f := t.firms[s.Firm]
	return x.CancelPicked(seq, now, &protocol.MassCancel{Firm: s.Firm, KeepGTC: true}, func(id, symbol string) bool {
		o := f.about(id, symbol)
		return o != nil && o.Session == s.Name
	})
}

func (f *firm) checkUnused(name string) *Refusal {
	if f.named(name) != nil {
		return refuse(protocol.CodeDuplicateID, "%q has been used today; choose another", name)
	}
	return nil
}

// resolve finds the exchange's id for the order that a cancel or replace names.
// A cancel may use any name that the order has had. A replace must use the
// latest, or the firm does not know what it is replacing.
func (f *firm) resolve(name string, via *protocol.Via, replace bool) (id string, _ *Refusal) {
	if r := f.checkUnused(via.Ref); r != nil {
		return "", r
	}
	switch o := f.named(name); {
	case o == nil:
		return "", refuse(protocol.CodeUnknownOrder, "no order of today is named %q", name)
	case o.Fate != Live:
		return "", refuse(protocol.CodeUnknownOrder, "%q has filled, been cancelled or expired", name)
	case replace && o.Ref != name:
		return "", refuse(protocol.CodeBadOrder, "%q has been replaced; the order's name is now %q", name, o.Ref)
	case replace && o.differs(via) != "":
		return "", refuse(protocol.CodeBadOrder, "a replace changes only price and quantity, and this one differs from %q in its %s", name, o.differs(via))
	default:
		return o.ID, nil
	}
}

// differs names a term of the order that the firm has got wrong, if there is one.
func (o *Order) differs(via *protocol.Via) string {
	lacks := func(all []protocol.Leg) func(protocol.Leg) bool {
		return func(leg protocol.Leg) bool { return !slices.Contains(all, leg) }
	}
	switch {
	case via.Symbol != "" && via.Symbol != o.Symbol:
		return "instrument"
	case len(via.Legs) > 0 && (slices.ContainsFunc(via.Legs, lacks(o.Legs)) || slices.ContainsFunc(o.Legs, lacks(via.Legs))):
		return "legs"
	case via.Side != 0 && via.Side != o.Side:
		return "side"
	case via.Origin != 0 && via.Origin != o.Origin:
		return "origin"
	case via.TIF.Or(o.TIF) != o.TIF:
		return "time in force"
	case via.AON && !o.AON:
		return "all-or-none condition"
	}
	return ""
}

func refuse(code protocol.Code, format string, args ...any) *Refusal {
	return &Refusal{Code: code, Text: fmt.Sprintf(format, args...)}
}
