package sim

import (
	"io"
	"net"
	"os"
	"slices"
	"syscall"
	"time"
)

// conn is one end of a connection. The network's mutex guards all of it.
type conn struct {
	host    *Host
	far     *conn
	dialled bool

	inbox    []segment
	wake     chan struct{}
	deadline time.Time // for reads; a write never waits
	err      error
}

// A segment with no data is the other end's close.
type segment struct {
	data []byte
	due  time.Time
}

func (c *conn) nudge() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

func (c *conn) fail(err error) {
	if c.err == nil {
		c.err = err
	}
	delete(c.host.net.conns, c)
	c.nudge()
}

func (c *conn) reset() {
	c.fail(syscall.ECONNRESET)
	c.far.fail(syscall.ECONNRESET)
}

func (c *conn) send(data []byte) {
	n := c.host.net
	l := n.links[[2]string{c.host.name, c.far.host.name}]
	if l.Resets > 0 && n.rand.Float64() < l.Resets {
		c.reset()
		return
	}
	due := time.Now().Add(baseDelay + time.Duration(n.rand.Int64N(int64(l.Delay)+1)))
	c.far.inbox = append(c.far.inbox, segment{data, due})
	c.far.nudge()
}

func (c *conn) Write(p []byte) (int, error) {
	c.host.net.mu.Lock()
	defer c.host.net.mu.Unlock()
	switch {
	case c.host.severed:
		return 0, net.ErrClosed
	case c.err != nil:
		return 0, c.err
	case len(p) > 0:
		c.send(slices.Clone(p))
	}
	return len(p), nil
}

func (c *conn) Read(p []byte) (int, error) {
	for {
		c.host.net.mu.Lock()
		n, until, err := c.receive(p)
		changed := c.host.net.changed
		c.host.net.mu.Unlock()
		if n > 0 || err != nil || len(p) == 0 {
			return n, err
		}
		var timer <-chan time.Time
		if !until.IsZero() {
			timer = time.After(time.Until(until))
		}
		select {
		case <-c.wake:
		case <-changed:
		case <-timer:
		}
	}
}

// receive reads what is due, or says until when there is no use in trying.
func (c *conn) receive(p []byte) (n int, until time.Time, err error) {
	now := time.Now()
	switch {
	case c.host.severed:
		return 0, until, net.ErrClosed
	case c.err != nil:
		return 0, until, c.err
	case !c.deadline.IsZero() && !now.Before(c.deadline):
		return 0, until, os.ErrDeadlineExceeded
	case len(c.inbox) == 0 || c.host.net.links[[2]string{c.far.host.name, c.host.name}].Cut:
		return 0, c.deadline, nil
	}
	switch s := &c.inbox[0]; {
	case s.due.After(now) && !c.deadline.IsZero() && c.deadline.Before(s.due):
		return 0, c.deadline, nil
	case s.due.After(now):
		return 0, s.due, nil
	case s.data == nil:
		return 0, until, io.EOF
	default:
		n = copy(p, s.data)
		if s.data = s.data[n:]; len(s.data) == 0 {
			c.inbox = c.inbox[1:]
		}
		return n, until, nil
	}
}

func (c *conn) Close() error {
	c.host.net.mu.Lock()
	defer c.host.net.mu.Unlock()
	if c.err == nil && !c.host.severed {
		c.send(nil)
	}
	c.fail(net.ErrClosed)
	return nil
}

func (c *conn) SetReadDeadline(t time.Time) error {
	c.host.net.mu.Lock()
	defer c.host.net.mu.Unlock()
	c.deadline = t
	c.nudge()
	return nil
}

func (c *conn) SetDeadline(t time.Time) error    { return c.SetReadDeadline(t) }
func (c *conn) SetWriteDeadline(time.Time) error { return nil }
func (c *conn) LocalAddr() net.Addr              { return c.host.Addr() }
func (c *conn) RemoteAddr() net.Addr             { return c.far.host.Addr() }
