package fix

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"time"

	"strikebook/internal/gateway"
	"strikebook/internal/gateway/access"
	"strikebook/internal/gateway/fix/fixmsg"
	"strikebook/internal/sessions"
	"strikebook/protocol"
	"strikebook/state"
)

// serve runs one connection from its first byte, and closes it.
func (d *Door) serve(conn net.Conn, loggedOn func()) {
	defer conn.Close()
	defer context.AfterFunc(d.working, func() { conn.Close() })()
	frames := fixmsg.NewFrames(conn)
	logon, err := d.awaitLogon(conn, frames)
	if err != nil && !errors.As(err, new(fixmsg.Garbled)) {
		return // it never said anything whole
	}
	if err == nil {
		err = d.admit(conn, frames, logon, loggedOn)
	}
	if err != nil {
		d.refuse(conn, cmp.Or(logon, &fixmsg.Inbound{}), err)
	}
	gateway.Linger(conn)
}

func (d *Door) awaitLogon(conn net.Conn, frames *fixmsg.Frames) (*fixmsg.Inbound, error) {
	if err := conn.SetDeadline(time.Now().Add(d.Limits.HeaderTimeout)); err != nil {
		return nil, err
	}
	defer context.AfterFunc(d.life, func() { _ = conn.SetDeadline(time.Now()) })()
	return d.receive(frames, fixmsg.MaxLogonBytes)
}

// admit returns why the logon is refused, or nil once its session is over.
func (d *Door) admit(conn net.Conn, frames *fixmsg.Frames, logon *fixmsg.Inbound, loggedOn func()) error {
	caller, err := d.authorize(logon)
	if err != nil {
		return err
	}
	if err := cmp.Or(caller.Spend(1), conn.SetDeadline(time.Time{})); err != nil {
		return err
	}
	if err := d.Sessions.Take(caller, 1); err != nil {
		return err
	}
	defer d.Sessions.Give(caller, 1)
	loggedOn()

	ctx, unbind := caller.Bind(d.life)
	defer unbind()
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	c := &connection{
		Door: d, conn: conn, frames: frames, caller: caller, name: logon.Sender, firm: logon.Firm, terms: logon.Terms, abort: abort,
		link:  1 + rand.Uint64N(1<<53-1), // any program can read that many bits from an export's JSON
		shown: make(chan struct{}, 1),
	}
	defer d.register(c)()
	epochs, err := c.takeSession(ctx, logon)
	if err != nil {
		return err
	}
	c.run(ctx, logon, epochs)
	return nil
}

func (d *Door) authorize(logon *fixmsg.Inbound) (*access.Caller, error) {
	if logon.Type != fixmsg.Logon {
		return nil, gateway.Unreadable(errors.New("the first message must be a Logon"))
	}
	if fault := cmp.Or(logon.Fault, logon.CheckHeader(logon.Sender, time.Now())); fault != nil {
		return nil, gateway.Unreadable(errors.New(fault.Text))
	}
	caller, err := d.Keys.Authenticate(logon.Terms.Password)
	if err != nil || d.Keys.Required() && !strings.EqualFold(logon.Terms.Username, caller.Name) {
		return nil, &protocol.Error{Code: protocol.CodeUnauthorized, Message: "Username (553) and Password (554) must be a credential's name and its token"}
	}
	if err := caller.NeedFirm(logon.Firm); err != nil || logon.Terms.DropCopy {
		return caller, err
	}
	return caller, caller.Need(access.Trader) // or one that may only watch could take a trading session over
}

// takeSession journals the logon, and waits until this node has applied it.
func (c *connection) takeSession(ctx context.Context, logon *fixmsg.Inbound) (epochs []state.EpochStart, err error) {
	ctx, cancel := context.WithTimeout(ctx, c.Limits.WorkTimeout)
	defer cancel()
	look := func(m *state.Machine) {
		epochs = m.Epochs()
		c.show(m.Sessions().View(c.name))
	}
	if err = c.Node.Read(ctx, false, look); err == nil {
		err = c.submit(ctx, []protocol.Command{{
			Sender: c.caller.Name, Via: &protocol.Via{Session: c.name, Link: c.link, In: logon.Number},
			Body: &protocol.Session{
				Firm: c.firm, Action: protocol.SessionLogon, Notice: string(fixmsg.LogonNotice(c.terms)),
				Node: c.ID, Epoch: epochs[len(epochs)-1].Epoch, Sent: protocol.TimeOf(logon.Sent),
				Reset: c.terms.Reset, DropCopy: c.terms.DropCopy, Auctions: c.terms.Auctions, CancelOnDisconnect: c.terms.CancelOnDisconnect,
			},
		}})
	}
	if err == nil {
		err = c.Node.Read(ctx, false, look)
	}
	if err == nil && c.view.Load().Link != c.link {
		err = errTakenOver
	}
	if err != nil {
		cause := gateway.Explain(ctx, err, false)
		if cause.Code != protocol.CodeConflict {
			cause = &protocol.Error{Code: cause.Code, Message: fmt.Sprintf("node %s cannot take the session, so try the next address: %s", c.ID, cause.Message)}
		}
		return nil, cause
	}
	return epochs, nil
}

// refuse answers with a Logout that has no place in the session's sequence.
//
// QuickFIX C++ counts any Logout as the message that it expected next, and so
// would never ask for the report that has that number. If the firm has numbers
// to keep, a Reject therefore goes first, on which engines hang up uncounted.
func (d *Door) refuse(conn net.Conn, logon *fixmsg.Inbound, err error) {
	cause := gateway.Unreadable(err)
	d.Metrics.CountError(cause)
	d.Log.Info("refused a FIX logon", "session", logon.Sender, "from", conn.RemoteAddr().String(), "reason", cause.Message)
	text, w := string(cause.Code)+": "+cause.Message, fixmsg.Writer{Target: cmp.Or(logon.Sender, "UNKNOWN")}
	if logon.Type == fixmsg.Logon && logon.Number > 1 {
		w.Write(1, &sessions.Message{Notice: string(fixmsg.RejectNotice(logon, fixmsg.Refused(text)))}, time.Now())
	}
	w.Write(1, &sessions.Message{Notice: string(fixmsg.LogoutNotice(text))}, time.Now())
	_, _ = d.Timed(conn, conn.SetWriteDeadline).Write(w.Out) // it is being closed either way
}
