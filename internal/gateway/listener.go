package gateway

import (
	"container/list"
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync"
)

// Listener bounds the connections of a port. When it is full it closes the one
// that has been idle longest, where a plain limit would let callers that
// connect and say nothing lock out those with work to do.
type Listener struct {
	net.Listener
	limit   int
	metrics Metrics

	mu   sync.Mutex
	open int
	idle list.List // of *countedConn, oldest first
}

// Bound wraps a TCP listener, for an HTTP server that calls Track and Attach.
func (g *Gateway) Bound(l net.Listener) *Listener {
	return &Listener{Listener: l, limit: g.Limits.Connections, metrics: g.Metrics}
}

type countedConn struct {
	*net.TCPConn
	listener *Listener
	place    *list.Element // in idle
	closed   bool
}

// Accept returns the next connection for which there is room.
func (l *Listener) Accept() (net.Conn, error) {
	for {
		accepted, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		conn := &countedConn{TCPConn: accepted.(*net.TCPConn), listener: l}
		evicted := l.admit(conn)
		if evicted != nil {
			l.metrics.Evictions.Inc()
			evicted.Close()
		}
		if evicted != conn {
			return conn, nil
		}
	}
}

// admit returns the connection that must go, if any: conn itself when all
// the others are busy.
func (l *Listener) admit(conn *countedConn) *countedConn {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.metrics.Connections.Inc()
	conn.place = l.idle.PushBack(conn)
	if l.open++; l.open <= l.limit {
		return nil
	}
	return l.idle.Front().Value.(*countedConn)
}

// Track is an HTTP server's ConnState.
func (l *Listener) Track(conn net.Conn, state http.ConnState) {
	if state != http.StateIdle && state != http.StateActive {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if c := counted(conn); !c.closed {
		l.idle.Remove(c.place)
		c.place = l.idle.PushBack(c)
	}
}

type connKey struct{}

// Attach is an HTTP server's ConnContext.
func (l *Listener) Attach(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, connKey{}, counted(conn))
}

// KeepOpen saves a request's connection from eviction until the request is
// answered. Only a known caller within its quota earns that.
func KeepOpen(ctx context.Context) {
	if c, ok := ctx.Value(connKey{}).(*countedConn); ok {
		c.listener.mu.Lock()
		defer c.listener.mu.Unlock()
		c.listener.idle.Remove(c.place)
	}
}

func counted(conn net.Conn) *countedConn {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	return conn.(*countedConn)
}

func (c *countedConn) Close() error {
	l := c.listener
	l.mu.Lock()
	if !c.closed {
		c.closed = true
		l.open--
		l.idle.Remove(c.place)
		l.metrics.Connections.Dec()
	}
	l.mu.Unlock()
	return c.TCPConn.Close()
}

// IsLoopback reports whether a host name or address can only mean this
// machine. It asks no resolver: whoever owns a name can point it anywhere.
func IsLoopback(host string) bool {
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.Unmap().IsLoopback() || strings.EqualFold(host, "localhost")
}
