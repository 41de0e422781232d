package peer

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"net"
)

// maxIdle covers the calls that a node makes to one peer at once: commands,
// reads, reports and history.
const maxIdle = 4

// A route is what a handshake agreed, and so what a connection can be reused for.
type route struct{ from, to Name }

// Dial opens a connection that is the caller's alone.
func (n *Network) Dial(ctx context.Context, to Name, use Stream) (net.Conn, error) {
	return n.connect(ctx, hello{From: n.host.Self(), To: to, Stream: use})
}

// Call sends a request and returns the answer.
func (n *Network) Call(ctx context.Context, to Name, request []byte) ([]byte, error) {
	r := route{n.host.Self(), to}
	stream, err := n.borrow(ctx, r)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNotSent, err)
	}
	var answer []byte
	err = within(ctx, stream, func() (err error) {
		if err = writeMessage(stream, request); err == nil {
			answer, err = readMessage(stream, maxAnswerBytes)
		}
		return err
	})
	if err != nil {
		n.forget(r)
		return nil, fmt.Errorf("node %s at %s: %w", to.ID, to.Address, err)
	}
	n.giveBack(r, stream)
	return answer, nil
}

// within talks on a connection until ctx ends, and closes it on any failure.
func within(ctx context.Context, stream net.Conn, talk func() error) error {
	raw := stream
	if secure, ok := stream.(*tls.Conn); ok {
		raw = secure.NetConn() // closing TLS writes, and so may wait
	}
	keep := context.AfterFunc(ctx, func() { raw.Close() })
	err := talk()
	if !keep() {
		return ctx.Err()
	}
	if err != nil {
		raw.Close()
	}
	return err
}

func (n *Network) connect(ctx context.Context, h hello) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	defer context.AfterFunc(n.ctx, cancel)()
	address := cmp.Or(n.cfg.Via[h.To.ID], h.To.Address)
	stream, err := n.dial(ctx, address, h.To.Address)
	if err == nil {
		err = within(ctx, stream, func() error { return sayHello(stream, h) })
	}
	if err != nil {
		return nil, fmt.Errorf("node %s at %s: %w", h.To.ID, address, err)
	}
	return stream, nil
}

func (n *Network) dial(ctx context.Context, address, advertised string) (net.Conn, error) {
	host, _, err := net.SplitHostPort(advertised)
	if err != nil {
		return nil, err
	}
	raw, err := n.cfg.Dial(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	c, err := n.track(raw)
	if err != nil {
		return nil, err
	}
	if n.cfg.TLS == nil {
		return c, nil
	}
	config := n.cfg.TLS.Clone()
	config.MinVersion, config.ServerName = tls.VersionTLS13, host
	config.RootCAs = cmp.Or(config.RootCAs, noAuthorities)
	return tls.Client(c, config), nil
}

func (n *Network) borrow(ctx context.Context, r route) (net.Conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	n.mu.Lock()
	if idle := n.idle[r]; len(idle) > 0 {
		defer n.mu.Unlock()
		n.idle[r] = idle[:len(idle)-1]
		return idle[len(idle)-1], nil
	}
	n.mu.Unlock()
	return n.connect(ctx, hello{From: r.from, To: r.to})
}

// giveBack keeps a connection for the next call, unless that is to a stranger.
func (n *Network) giveBack(r route, stream net.Conn) {
	n.mu.Lock()
	keep := n.idle != nil && len(n.idle[r]) < maxIdle && r.to.Disk != ""
	if keep {
		n.idle[r] = append(n.idle[r], stream)
	}
	n.mu.Unlock()
	if !keep {
		stream.Close()
	}
}

// forget drops a route's idle connections. Where one has failed the others are
// likely dead too, and a command written to one would have an unknown outcome.
func (n *Network) forget(r route) {
	n.mu.Lock()
	idle := n.idle[r]
	delete(n.idle, r)
	n.mu.Unlock()
	for _, stream := range idle {
		stream.Close()
	}
}
