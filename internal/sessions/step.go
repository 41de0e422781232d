package sessions

import (
	"slices"

	"strikebook/matching"
	"strikebook/protocol"
)

// A step is one command while its reports are being made.
type step struct {
	seq     uint64
	now     protocol.Time
	command *protocol.Command
	// from is the command's session, once its timers' events are past.
	from *session
	// target is the order that a session's cancel, replace or response names, until
	// the event that answers the request.
	target *Order
	// The last two complex orders to fill. Their leg trades come next, by when
	// they may have ended.
	filled    [2]firmOrder
	cancelled int64
}

type firmOrder struct {
	firm  *firm
	order *Order
}

// Report makes the reports of a command that took a seq, from the events of the
// exchange's last Apply, and moves the command's session on.
func (t *Table) Report(x *matching.Exchange, seq uint64, now protocol.Time, c *protocol.Command, events []protocol.Event) {
	t.step = step{seq: seq, now: now, command: c}
	timers, own := events[:x.TimerEvents()], events[x.TimerEvents():]
	for i := range timers {
		t.follow(&timers[i])
	}
	var rejected *protocol.Event
	if i := slices.IndexFunc(own, func(e protocol.Event) bool { return e.Kind == protocol.EventRejected }); i >= 0 {
		rejected = &own[i]
	}
	if c.Via != nil {
		t.begin(x, rejected != nil)
	}
	if q, ok := c.Body.(*protocol.Quote); ok && rejected == nil {
		t.requote(q)
	}
	t.step.cancelled = 0
	for i := range own {
		t.follow(&own[i])
	}
	if t.step.from != nil {
		t.answer(rejected)
	}
	t.keepLimits()
	t.step = step{}
}

// begin moves the session's numbers, and carries out a session command. One
// that was voided is passed over, and only gives up its turn.
func (t *Table) begin(x *matching.Exchange, rejected bool) {
	c, via := t.step.command, t.step.command.Via
	action, isAction := c.Body.(*protocol.Session)
	if isAction && action.Action == protocol.SessionLogon {
		if !rejected {
			t.logOn(x, action, via)
		}
		return
	}
	s := t.find(via.Session)
	t.step.from = s
	s.N, s.In, s.Box.Read = max(s.N, via.N), max(s.In, via.In), max(s.Box.Read, min(via.Read, s.Box.Out))
	switch c.Body.(type) {
	case *protocol.Cancel, *protocol.Replace, *protocol.Respond:
		_, name := c.Owner()
		t.step.target = t.firms[s.Firm].named(name)
	}
	if !isAction || rejected {
		return
	}
	t.notify(s, action.Notice)
	if action.Action == protocol.SessionLogoff || action.Action == protocol.SessionLost {
		s.Online, s.Left = false, t.step.now
	}
}

func (t *Table) notify(s *session, notice string) {
	if notice != "" {
		t.tell(s, Message{At: t.step.now, Notice: notice})
	}
}

func (t *Table) logOn(x *matching.Exchange, logon *protocol.Session, via *protocol.Via) {
	s := t.find(via.Session)
	if s == nil {
		s = t.open(x, logon, via)
	}
	t.messages -= s.Box.weight()
	restored := logon.Epoch != s.Epoch
	if logon.Reset {
		s.Box.restart(0)
		s.In, s.Stale = 0, 0
	} else if restored {
		s.Box.restart(s.Box.Out + epochLeap*min(logon.Epoch-s.Epoch, maxLeaps))
	}
	if restored {
		s.Stale = via.In
	}
	if via.In == s.In+1 { // else the door must first fill the gap
		s.In++
	}
	s.Link, s.Node, s.Online, s.N, s.Epoch, s.Sent = via.Link, logon.Node, true, via.N, logon.Epoch, logon.Sent
	s.Auctions, s.CancelOnDisconnect, s.Refusals, s.Quoted = logon.Auctions, logon.CancelOnDisconnect, nil, 0
	s.Box.number(Message{At: t.step.now, Notice: logon.Notice})
	s.Start = s.Box.Out
	s.Box.release(t.step.seq, t.step.now)
	t.messages += s.Box.weight()
}

// open makes a session. A firm's first starts the following of its orders.
func (t *Table) open(x *matching.Exchange, logon *protocol.Session, via *protocol.Via) *session {
	if idle, _ := t.roomFor(logon.Firm, t.step.now); idle != nil {
		t.remove(idle)
	}
	s := &session{Holder: Holder{Name: via.Session, Firm: logon.Firm}, DropCopy: logon.DropCopy, Epoch: logon.Epoch}
	if logon.Epoch > 1 && via.In > 1 { // it may have begun in history that a restore lost
		s.Epoch = 1
	}
	first := t.firms[s.Firm] == nil
	if t.add(s); first {
		t.adopt(x, s.Firm)
	}
	return s
}

func (t *Table) adopt(x *matching.Exchange, name string) {
	f := t.firms[name]
	for query := (protocol.OrdersQuery{Firm: name, Quotes: true, Limit: protocol.MaxPageSize}); ; {
		page, _ := x.Orders(query) // only a bad cursor or class fails
		for _, v := range page.Orders {
			o := &Order{
				Seq: t.step.seq, I: int64(len(f.live)), ID: v.ID, Ref: v.ID, Symbol: v.Symbol, Side: v.Side, Origin: v.Origin, TIF: v.TIF,
				AON: v.AON, Quote: v.Quote, Price: v.Price, Qty: v.Qty + v.Filled, Fills: Tally{Qty: v.Filled},
			}
			if o.setLegs(v.Legs); v.Place == protocol.PlaceResponse {
				o.Auction = v.Auction
			}
			f.put(o)
		}
		if query.After = page.Next; page.Next == "" {
			return
		}
	}
}
