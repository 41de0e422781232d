package fix

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"strikebook/internal/gateway"
	"strikebook/internal/gateway/fix/fixmsg"
	"strikebook/protocol"
)

var errLoggedOut = errors.New("the firm logged out")

// A dialogue is FIX's session layer for one connection. It takes the firm's
// messages in sequence, and queues commands: the firm's own, and notices for
// whatever the door has to say.
type dialogue struct {
	*connection
	n     uint64 // of the last command queued
	next  uint64 // the number that the firm's next message must have
	stale uint64 // its messages below this are from before a restore
	gap   gap
	pulse pulse
}

func newDialogue(c *connection, logon *fixmsg.Inbound) *dialogue {
	view := c.view.Load()
	d := &dialogue{connection: c, next: view.In + 1, stale: view.Stale, pulse: pulse{read: view.Read}}
	c.reported.Store(view.Start) // an earlier connection may have left reports unconfirmed
	if view.Start > 1 {
		d.pulse.gapBelow = view.Start
	}
	if logon.Number == d.stale {
		d.say(fixmsg.NewsNotice("Exchange restored", "The exchange was restored or recovered, and may have lost the end of its history. "+
			"Check your orders with OrderStatusRequest. Requests sent before this logon are not entered now."))
	}
	if logon.Number >= d.next {
		d.keep(&fixmsg.Inbound{Type: fixmsg.Heartbeat, Number: logon.Number}) // the logon is dealt with, but for its number
	}
	return d
}

// run returns why the dialogue ended, having queued the end of the link.
func (d *dialogue) run(ctx context.Context) (cause error) {
	ticker := time.NewTicker(d.tickInterval())
	defer ticker.Stop()
	for cause == nil {
		select {
		case <-ctx.Done():
			cause = context.Cause(ctx)
		case <-ticker.C:
			cause = d.tick()
		case a := <-d.inbound:
			if cause = a.err; cause == nil {
				cause = d.take(ctx, a)
			}
		}
	}
	if ctx.Err() != nil {
		cause = context.Cause(ctx)
	}
	d.act(&protocol.Session{Action: protocol.SessionLogoff, Notice: string(d.farewell(cause))})
	return cause
}

// farewell gives no Logout to a firm that cannot hear it, and so uses no number.
func (d *dialogue) farewell(cause error) fixmsg.Notice {
	_, broken := errors.AsType[net.Error](cause)
	switch {
	case broken || errors.Is(cause, errHungUp):
		return ""
	case errors.Is(cause, errLoggedOut):
		return fixmsg.LogoutNotice("")
	}
	d.Metrics.CountError(gateway.Unreadable(cause))
	return fixmsg.LogoutNotice(cause.Error())
}

// take deals with a message in its turn, and then with any that waited for it.
func (d *dialogue) take(ctx context.Context, a arrival) error {
	in := a.Inbound
	if fault := in.CheckHeader(d.name, a.at); fault != nil {
		if in.Number == d.next {
			d.next++
		}
		d.say(fixmsg.RejectNotice(in, fault))
		return errors.New(fault.Text)
	}
	sound := in.Fault == nil
	switch {
	case sound && in.Type == fixmsg.SequenceReset && !in.GapFill: // its own number means nothing
		d.skipTo(in)
	case in.Number < d.next && in.PossDup:
	case in.Number < d.next:
		return fmt.Errorf("sequence number too low, expecting %d but received %d", d.next, in.Number)
	case in.Number == d.next:
		if err := d.handle(ctx, in); err != nil {
			return err
		}
	case sound && in.Type == fixmsg.Logout:
		return errLoggedOut // the gap is filled at the next logon
	case sound && in.Type == fixmsg.ResendRequest: // or two sides that both had gaps would wait for each other
		d.keep(&fixmsg.Inbound{Type: fixmsg.Heartbeat, Number: in.Number})
		return d.resend(in)
	default:
		d.keep(in)
	}
	for in := d.gap.take(d.next); in != nil; in = d.gap.take(d.next) {
		if err := d.handle(ctx, in); err != nil {
			return err
		}
	}
	return nil
}

// keep puts aside a message that came early, and asks for those before it.
func (d *dialogue) keep(in *fixmsg.Inbound) {
	if !d.gap.open(d.next) {
		d.askAgain()
	}
	d.gap.keep(in)
}

func (d *dialogue) askAgain() {
	d.gap.askedAt, d.gap.askedFrom = d.elapsed(), d.next
	d.say(fixmsg.ResendNotice(d.next))
}

// handle deals with the message that is next in sequence.
func (d *dialogue) handle(ctx context.Context, in *fixmsg.Inbound) error {
	if len(in.Commands) > 0 {
		if in.Fault = d.forbid(in); in.Fault == nil {
			return d.enter(ctx, in)
		}
	}
	d.next++
	if in.Fault != nil {
		d.say(fixmsg.RejectNotice(in, in.Fault))
		return nil
	}
	switch in.Type {
	case fixmsg.Heartbeat:
		d.heard(in)
	case fixmsg.TestRequest:
		d.say(fixmsg.HeartbeatNotice(in.TestID))
	case fixmsg.ResendRequest:
		return d.resend(in)
	case fixmsg.SequenceReset:
		d.skipTo(in)
	case fixmsg.Logout:
		d.loggedOut(in)
		return errLoggedOut
	case fixmsg.Logon:
		return errors.New("a Logon came in mid-session; to start the numbers over, log out first")
	default:
		d.Log.Warn("a firm rejected a FIX message", "session", d.name, "text", in.Text[:min(len(in.Text), 200)])
	}
	return nil
}

func (d *dialogue) skipTo(in *fixmsg.Inbound) {
	if in.NewNumber < d.next {
		d.say(fixmsg.RejectNotice(in, fixmsg.Backwards(d.next)))
	} else {
		d.next = in.NewNumber
		d.gap.forgetBefore(d.next)
	}
}

func (d *dialogue) resend(in *fixmsg.Inbound) error {
	d.pulse.gapBelow = max(d.pulse.gapBelow, d.written.Load())
	select {
	case d.resends <- span{in.Begin, in.End}:
		return nil
	default:
		return fmt.Errorf("over %d ResendRequests are waiting to be answered", cap(d.resends))
	}
}

// forbid says why a request may not be entered, if it may not.
func (d *dialogue) forbid(in *fixmsg.Inbound) *fixmsg.Fault {
	_, asksStatus := in.Commands[0].Body.(*protocol.Session)
	switch {
	case in.Number < d.stale:
		return fixmsg.Untimely("this request was sent before the exchange was restored, and is not entered now; check the order's status, and send it anew if need be")
	case d.terms.DropCopy && !asksStatus:
		return fixmsg.Forbidden("a drop-copy session cannot trade")
	}
	for i := range in.Commands {
		// Admit refuses a Via, since a caller of another door must not forge one.
		// Status asks no more than to see the firm, which the logon has checked.
		if err := d.caller.Admit(&protocol.Command{Body: in.Commands[i].Body}); err != nil && !asksStatus {
			d.Metrics.CountError(gateway.Unreadable(err))
			return fixmsg.Forbidden(err.Error())
		}
		in.Commands[i].Sender = d.caller.Name
	}
	return nil
}

// enter counts a message as dealt with only once its commands are queued.
func (d *dialogue) enter(ctx context.Context, in *fixmsg.Inbound) error {
	cost := min(costOf(in), d.Memory.Share())
	if err := d.window.Hold(ctx, cost); err != nil {
		return err
	}
	d.next++
	d.pulse.settled = d.pulse.settled || !in.PossDup
	d.enqueue(job{in.Commands, cost})
	return nil
}

func (d *dialogue) say(notice fixmsg.Notice) {
	d.act(&protocol.Session{Action: protocol.SessionNotice, Notice: string(notice)})
}

func (d *dialogue) act(body *protocol.Session) {
	body.Firm = d.firm
	d.enqueue(job{commands: []protocol.Command{{Body: body, Via: new(protocol.Via), Sender: d.caller.Name}}})
}

// enqueue stamps commands with where the session stands. So the firm's own
// heartbeats need no commands: their numbers ride on the next.
func (d *dialogue) enqueue(j job) {
	for i := range j.commands {
		d.n++
		via := j.commands[i].Via
		via.Session, via.Link, via.N, via.In, via.Read = d.name, d.link, d.n, d.next-1, d.pulse.read
	}
	d.queue <- j
}
