package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"strikebook/internal/wire"
	"strikebook/protocol"
)

const (
	// A connection that has owed replies for stallAfter looks, every
	// watchInterval, for a leader elsewhere. Silence alone does not end it
	// until a third of Config.Timeout has passed: the node may only be busy.
	watchInterval = 25 * time.Millisecond
	stallAfter    = 100 * time.Millisecond
	// followInterval spaces the tries to get from a follower to the leader.
	followInterval = time.Second
	pingInterval   = wire.IdleTimeout / 4
)

var errMoved = errors.New("another node leads")

// A connection carries a queue's commands to one node, over the binary door.
type connection struct {
	client *Client
	queue  *queue
	node   sighting
	link   io.ReadWriteCloser
	opened time.Time

	forwarded atomic.Bool // the node passes commands on to a leader
	leaving   atomic.Bool // write no more, and end when all is answered
}

// upgrade opens the binary door of the node at url.
func (c *Client) upgrade(ctx context.Context, url string) (io.ReadWriteCloser, error) {
	ctx, cancel := context.WithTimeout(ctx, min(probeTimeout, c.config.Timeout))
	defer cancel()
	header := http.Header{"Connection": {"Upgrade"}, "Upgrade": {wire.Protocol}}
	if seen := c.lastSeen(); seen.Seq > 0 {
		header.Set(wire.HeaderSeen, fmt.Sprintf("%d.%d", seen.Epoch, seen.Seq))
	}
	response, err := c.exchange(ctx, url, request{method: http.MethodGet, path: wire.Path, header: header})
	if err != nil {
		return nil, err
	}
	link, ok := response.Body.(io.ReadWriteCloser)
	if !ok {
		response.Body.Close()
		return nil, fmt.Errorf("%s: something on the way does not pass an HTTP Upgrade", url)
	}
	return link, nil
}

// serve returns why the connection ended, with the queue ready for the next.
func (c *connection) serve(ctx context.Context) error {
	ctx, end := context.WithCancelCause(ctx)
	context.AfterFunc(ctx, func() { c.link.Close() })
	var routines sync.WaitGroup
	routines.Go(func() { c.write(ctx) })
	routines.Go(func() { end(c.watch(ctx)) })
	err := c.read()
	end(err)
	routines.Wait()

	goodbye, said := errors.AsType[*protocol.Error](err)
	c.queue.rewind(!said || goodbye.Unknown)
	if said {
		return err
	}
	return fmt.Errorf("%s: %w", c.node.url, context.Cause(ctx))
}

// write sends all that has been queued since its last write as one frame, so
// batches grow with the load and nothing waits for a timer. It leaves a broken
// connection for read to report, which may first find a Goodbye that says why.
func (c *connection) write(ctx context.Context) {
	var frames wire.Builder
	for ping := time.Tick(pingInterval); ; {
		if c.leaving.Load() || !c.queue.frame(&frames) {
			select {
			case <-ctx.Done():
				return
			case <-c.queue.work:
				continue
			case <-ping:
				frames.Begin(wire.Commands)
				frames.End()
			}
		}
		if _, err := frames.WriteTo(c.link); err != nil {
			return
		}
	}
}

func (c *connection) read() error {
	var (
		frames  = wire.NewReader(c.link, wire.MaxReplyBytes)
		decoder protocol.Decoder
		items   []byte
		reply   protocol.Reply
	)
	next := func() (_ protocol.Reply, err error) {
		if reply = (protocol.Reply{}); c.queue.reuse {
			decoder.Recycle()
		}
		if items, err = decoder.Reply(items, &reply); err != nil {
			return reply, fmt.Errorf("%w: %w", wire.ErrMalformed, err)
		}
		c.client.noteSeen(reply.Epoch, reply.Seq)
		return reply, nil
	}
	for {
		frame, err := frames.Next()
		if err != nil {
			return err
		}
		switch items = frame.Items; frame.Kind {
		case wire.Leader:
			var hint wire.Hint
			hint, err = frame.Hint()
			c.forwarded.Store(hint.Leader != hint.Node)
		case wire.Replies:
			err = c.queue.answer(frame.Count, next)
		case wire.Goodbye:
			if _, err = next(); err == nil && reply.Error != nil {
				err = reply.Error
			}
		}
		if err != nil {
			return err
		}
		if c.finished() {
			return errMoved
		}
	}
}

// finished reports whether the connection has nothing more to do.
func (c *connection) finished() bool {
	return (c.leaving.Load() || c.queue.failure() != nil) && !c.queue.inFlight()
}

// watch returns when the connection should end. A killed node closes its
// connections, but one that is frozen or cut off just falls silent.
func (c *connection) watch(ctx context.Context) error {
	var followAt time.Time
	for tick := time.Tick(watchInterval); !c.finished(); {
		select {
		case <-ctx.Done():
			return nil
		case <-tick:
		}
		switch silence := c.silence(); {
		case silence > c.client.config.Timeout/3:
			return errors.New("no reply")
		case silence > stallAfter:
			if c.leaderIsElsewhere(ctx) && c.silence() > stallAfter {
				return errMoved
			}
		case c.forwarded.Load() && time.Now().After(followAt):
			followAt = time.Now().Add(followInterval)
			if c.leaderIsElsewhere(ctx) {
				c.leaving.Store(true)
			}
		}
	}
	return errMoved
}

// silence is how long this connection has owed a reply and given none.
func (c *connection) silence() time.Duration {
	since, waiting := c.queue.waitingSince()
	if !waiting {
		return 0
	}
	return min(time.Since(since), time.Since(c.opened))
}

// leaderIsElsewhere asks only the others: a deposed leader is the last to know.
func (c *connection) leaderIsElsewhere(ctx context.Context) bool {
	best, err := c.client.survey(ctx, c.node.url)
	return err == nil && best.leads && best.status.ID != c.node.status.ID
}
