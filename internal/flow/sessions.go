package flow

import (
	"fmt"

	"strikebook/protocol"
)

// A session is the flow's end of one firm's session. The door's part, the
// numbering, is done here.
type session struct {
	via    protocol.Via
	online bool
}

// throughSession sends most of a firm's trading through its session. If that is
// not logged on, or now and then anyway, a step of the session goes first.
func (f *Flow) throughSession(c *protocol.Command) {
	switch c.Body.(type) {
	case *protocol.Order, *protocol.Complex, *protocol.Quote, *protocol.Respond, *protocol.Cancel, *protocol.Replace, *protocol.MassCancel:
	default:
		return
	}
	if f.chance(25) {
		return
	}
	firm, _ := c.Owner()
	if f.sessions[firm] == nil {
		f.sessions[firm] = &session{via: protocol.Via{Session: firm + "-" + f.classes[0].name}}
	}
	s := f.sessions[firm]
	if !s.online || f.chance(5) {
		f.queue = append([]protocol.Body{c.Body}, f.queue...)
		c.Body = f.sessionStep(firm, s)
	} else {
		s.via.N++
	}
	s.via.In++
	c.Via = new(s.via)
	c.Via.Ref = f.newID()
	if _, isComplex := c.Body.(*protocol.Complex); isComplex {
		c.Via.Side = f.drawSide()
	}
}

func (f *Flow) sessionStep(firm string, s *session) *protocol.Session {
	step := &protocol.Session{Firm: firm, Action: protocol.SessionLogon, Notice: fmt.Sprint("notice ", s.via.In)}
	if s.online {
		step.Action = pick(f, protocol.SessionLogon, protocol.SessionNotice, protocol.SessionStatus, protocol.SessionLogoff, protocol.SessionLost)
	}
	switch s.via.N++; step.Action {
	case protocol.SessionLogon:
		step.Node, step.Epoch, step.Reset, step.Auctions, step.CancelOnDisconnect = "flow", 1, f.chance(20), f.chance(50), f.chance(30)
		if s.online, s.via.Link, s.via.N = true, s.via.Link+1, 0; step.Reset {
			s.via.In = 0
		}
	case protocol.SessionStatus:
		step.ID = f.newID()
	case protocol.SessionLogoff, protocol.SessionLost:
		s.online = false
	}
	return step
}
