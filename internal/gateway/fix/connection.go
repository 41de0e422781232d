package fix

import (
	"context"
	"errors"
	"io"
	"net"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"strikebook/internal/gateway"
	"strikebook/internal/gateway/access"
	"strikebook/internal/gateway/fix/fixmsg"
	"strikebook/internal/sessions"
	"strikebook/protocol"
	"strikebook/state"
)

var (
	errTakenOver = &protocol.Error{Code: protocol.CodeConflict, Message: "another connection has taken the session"}
	errHungUp    = errors.New("the firm closed the connection")
	errEnded     = errors.New("the cluster ended the session")
)

// A connection holds a session from a logon until either side ends it.
type connection struct {
	*Door
	conn       net.Conn
	frames     *fixmsg.Frames
	caller     *access.Caller
	name, firm string
	terms      fixmsg.LogonTerms
	link       uint64
	abort      context.CancelCauseFunc

	view  atomic.Pointer[sessions.View] // the latest that this node has applied
	shown chan struct{}                 // says that view has changed

	inbound chan arrival // reader to dialogue
	window  *gateway.Window
	queue   chan job  // dialogue to committer
	resends chan span // dialogue to writer

	// What the reader and the writer tell the dialogue. Times count from began.
	began     time.Time
	listening atomic.Int64  // since when the reader has waited for the firm; 0 while it does not
	wroteAt   atomic.Int64  // when the writer last wrote
	written   atomic.Uint64 // the number of the last message written
	reported  atomic.Uint64 // and of the last report
}

// An arrival is a message, or why there will be no more.
type arrival struct {
	*fixmsg.Inbound
	at  time.Time
	err error
}

// show is called with the machine locked, so views come in order.
func (c *connection) show(v sessions.View) {
	if old := c.view.Load(); old == nil || old.Out != v.Out || old.Link != v.Link || old.Online != v.Online {
		c.view.Store(new(v))
		ring(c.shown)
	}
}

func (c *connection) elapsed() time.Duration { return max(1, time.Since(c.began)) }

// run serves a session that the journal has given to this connection.
func (c *connection) run(ctx context.Context, logon *fixmsg.Inbound, epochs []state.EpochStart) {
	const queuedMessages, queuedJobs, queuedResends = 16, 1024, 16
	c.inbound, c.queue, c.resends = make(chan arrival, queuedMessages), make(chan job, queuedJobs), make(chan span, queuedResends)
	c.began, c.window = time.Now(), c.NewWindow(c.caller, windowBytes)
	log := c.Log.With("session", c.name, "credential", c.caller.Name, "from", c.conn.RemoteAddr().String())
	log.Info("FIX logon", "cancel_on_disconnect", c.terms.CancelOnDisconnect)

	var routines sync.WaitGroup
	writing, stopWriting := context.WithCancel(c.working)
	committed := make(chan error, 1)
	talk := newDialogue(c, logon)
	routines.Go(func() { c.read(ctx) })
	routines.Go(func() { committed <- c.commit() })
	routines.Go(func() {
		defer stopWriting()
		c.abort(c.write(writing, epochs))
	})

	cause := talk.run(ctx)
	c.abort(cause)
	close(c.queue)
	if <-committed == nil { // the writer ends by itself once it has written the Logout
		pause(writing, c.Limits.PeerTimeout)
	}
	stopWriting()
	_ = c.conn.SetReadDeadline(time.Now())
	routines.Wait()
	log.Info("FIX logout", "reason", cause.Error())
}

// read passes messages on no faster than the credential's rate.
func (c *connection) read(ctx context.Context) {
	for err := error(nil); err == nil; {
		var in *fixmsg.Inbound
		c.listening.Store(int64(c.elapsed()))
		in, err = c.receive(c.frames, fixmsg.MaxBodyBytes)
		c.listening.Store(0)
		at := time.Now()
		if err == nil {
			err = c.caller.Pace(ctx, max(1, len(in.Commands)))
		}
		select {
		case c.inbound <- arrival{in, at, err}:
		case <-ctx.Done():
			return
		}
	}
}

// receive keeps a fault in a parser from costing more than one connection.
func (d *Door) receive(frames *fixmsg.Frames, limit int) (in *fixmsg.Inbound, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			d.Log.Error("reading a FIX message panicked", "panic", cause, "stack", string(debug.Stack()))
			in, err = nil, fixmsg.Garbled("it cannot be parsed")
		}
	}()
	frame, err := frames.Next(limit)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errHungUp
	} else if err != nil {
		return nil, err
	}
	return fixmsg.Read(frame)
}
