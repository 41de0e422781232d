package sessions

import (
	"fmt"
	"time"

	"strikebook/protocol"
)

// Admit says whether a command that has a Via may take a seq, and if not, gives
// its answer. It changes nothing, so an export, which has only the commands that
// did take one, replays to the same state.
func (t *Table) Admit(c *protocol.Command, now protocol.Time) (protocol.Reply, bool) {
	via, s := c.Via, t.find(c.Via.Session)
	firm, _ := c.Owner()
	var refusal *protocol.Error
	switch action := actionOf(c); {
	case s != nil && s.Firm != firm:
		refusal = conflict("session %s belongs to another firm", s.Name)
	case s != nil && s.Link == via.Link && (action == protocol.SessionLogon || action != protocol.SessionLost && via.N <= s.N):
		return protocol.Reply{Duplicate: true}, false
	case action == protocol.SessionLogon && s == nil:
		_, refusal = t.roomFor(firm, now)
	case action == protocol.SessionLogon:
		refusal = s.checkLogon(c.Body.(*protocol.Session), via.In)
	case s == nil || s.Link != via.Link || !s.Online:
		refusal = conflict("this connection no longer holds session %s", via.Session)
	case action != protocol.SessionLost && via.N != s.N+1:
		refusal = &protocol.Error{Code: protocol.CodeSequenceGap, Message: fmt.Sprintf("session %s is at n=%d, so n=%d cannot come next", s.Name, s.N, via.N)}
	}
	return protocol.Reply{Error: refusal}, refusal == nil
}

func actionOf(c *protocol.Command) protocol.SessionAction {
	if body, ok := c.Body.(*protocol.Session); ok {
		return body.Action
	}
	return 0
}

// checkLogon also turns away a logon that waited at a frozen node while the
// firm went on elsewhere: by its number, or by its age, since numbers start over
// and a logon past a gap does not move them.
func (s *session) checkLogon(logon *protocol.Session, number uint64) *protocol.Error {
	switch {
	case logon.DropCopy && !s.DropCopy:
		return conflict("session %s is for trading; a drop copy needs a name of its own", s.Name)
	case !logon.DropCopy && s.DropCopy:
		return conflict("session %s is a drop copy, and must log on as one", s.Name)
	case !logon.Reset && number <= s.In:
		return conflict("sequence number too low, expecting %d but received %d", s.In+1, number)
	case logon.Sent < s.Sent:
		return conflict("this logon was sent at %s, before the session's last one at %s", logon.Sent, s.Sent)
	}
	return nil
}

// roomFor says whether a firm may have another session, and which one must go first.
func (t *Table) roomFor(name string, now protocol.Time) (*session, *protocol.Error) {
	rivals, limit, whose := t.sessions, maxSessions, "the exchange"
	if f := t.firms[name]; f != nil && len(f.sessions) >= maxFirmSessions {
		rivals, limit, whose = f.sessions, maxFirmSessions, "firm "+name
	}
	if len(rivals) < limit {
		return nil, nil
	}
	for _, s := range t.sessions {
		if (limit == maxSessions || s.Firm == name) && !s.Online && now.Sub(s.Left) >= forgetAfter && t.firms[s.Firm].liveOf[s.Name] == 0 {
			return s, nil
		}
	}
	return nil, conflict("%s is at its limit of %d sessions, and none has been idle for %d days", whose, limit, forgetAfter/(24*time.Hour))
}

func conflict(format string, args ...any) *protocol.Error {
	return &protocol.Error{Code: protocol.CodeConflict, Message: fmt.Sprintf(format, args...)}
}
