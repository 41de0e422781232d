package peer

import (
	"bufio"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"time"
)

// Serve starts to pass what arrives to the host. It must come before any call.
func (n *Network) Serve(host Host) {
	n.host = host
	n.routines.Go(n.accept)
}

func (n *Network) accept() {
	const pause = 50 * time.Millisecond // for descriptors to come free
	for {
		raw, err := n.cfg.Listener.Accept()
		if n.ctx.Err() != nil && err != nil || errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			n.complain("cannot accept a peer", n.cfg.Listener.Addr(), err)
			time.Sleep(pause)
			continue
		}
		c, err := n.track(raw)
		if err != nil {
			n.complain("turned a peer away", raw.RemoteAddr(), err)
			continue
		}
		n.handshakes <- struct{}{}
		n.routines.Go(func() { n.serve(c) })
	}
}

func (n *Network) serve(c *conn) {
	var stream net.Conn = c
	if n.serverTLS != nil {
		stream = tls.Server(c, n.serverTLS)
	}
	h, err := n.admit(stream)
	switch {
	case err != nil:
		if !errors.Is(err, io.EOF) { // a health check, which says nothing
			n.complain("turned a peer away", c.RemoteAddr(), err)
		}
		c.Close()
	case h.Stream == "":
		n.answer(c, stream, h.To.Disk == "")
		c.Close()
	case h.Stream == StreamRaft:
		n.mu.Lock()
		c.hungUp = func() { n.host.HungUp(h.From) }
		n.mu.Unlock()
		fallthrough
	default:
		n.host.ServeStream(h.Stream, stream)
	}
}

func (n *Network) admit(stream net.Conn) (hello, error) {
	defer func() { <-n.handshakes }()
	if err := stream.SetDeadline(time.Now().Add(handshakeTimeout)); err != nil {
		return hello{}, err
	}
	h, err := hearHello(stream, n.host)
	if err != nil {
		return h, err
	}
	return h, stream.SetDeadline(time.Time{})
}

// answer serves calls, one at a time, until the connection or the network ends.
func (n *Network) answer(c *conn, stream net.Conn, stranger bool) {
	in := bufio.NewReader(stream)
	for n.ctx.Err() == nil {
		request, err := readMessage(in, maxRequestBytes)
		if err != nil {
			return
		}
		c.answering.Store(true)
		err = writeMessage(stream, n.host.Answer(n.ctx, stranger, request))
		c.answering.Store(false)
		if err != nil {
			return
		}
	}
}

// complain logs now and then: a stray node calls several times a second.
func (n *Network) complain(what string, address net.Addr, err error) {
	if n.ctx.Err() == nil {
		n.complaints.Do(func() { n.cfg.Logger.Warn(what, "address", address.String(), "error", err) })
	}
}
