// Package peer connects the nodes of a cluster. One port carries both Raft's
// messages and the nodes' calls to each other, optionally under mutual TLS.
//
// Every connection opens with a handshake in which the caller says who it is
// and whom it wants, so that a node of another cluster, or a new node at an old
// address, never hears a word of Raft.
package peer

import (
	"cmp"
	"context"
	"crypto/tls"
	"log/slog"
	"net"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

const (
	handshakeTimeout = 5 * time.Second
	// A member needs about ten connections to another.
	maxConnections = 1024
	// Callers that have not yet proved who they are get only a few of those.
	maxHandshakes = 64
	// closeGrace lets answers that are on their way out reach their callers.
	closeGrace = 250 * time.Millisecond
)

// Config says how a node meets its peers.
type Config struct {
	// Listener is the node's Raft port. The Network closes it.
	Listener net.Listener
	// Advertise is where other nodes reach it, if not at the listener's address.
	Advertise string
	// TLS holds the node's certificate and, in RootCAs, the cluster's CA. Both
	// ends must show a certificate from that CA, and the called end's must
	// name its advertised host. Nil means plain TCP.
	TLS *tls.Config
	// Via maps a node's id to an address to dial in place of its advertised one.
	Via map[string]string
	// Dial opens a connection. Nil means TCP.
	Dial   func(ctx context.Context, network, address string) (net.Conn, error)
	Logger *slog.Logger
}

// Network is a node's connections to its peers.
type Network struct {
	cfg        Config
	serverTLS  *tls.Config
	host       Host
	ctx        context.Context
	cancel     context.CancelFunc
	handshakes chan struct{}
	complaints rate.Sometimes
	routines   sync.WaitGroup

	mu   sync.Mutex
	open map[*conn]struct{}
	idle map[route][]net.Conn
}

// New returns a network that is ready to Serve.
func New(cfg Config) *Network {
	cfg.Advertise = cmp.Or(cfg.Advertise, cfg.Listener.Addr().String())
	cfg.Logger = cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler))
	if cfg.Dial == nil {
		cfg.Dial = new(net.Dialer).DialContext
	}
	n := &Network{
		cfg:        cfg,
		handshakes: make(chan struct{}, maxHandshakes),
		complaints: rate.Sometimes{Interval: 10 * time.Second},
		open:       map[*conn]struct{}{},
		idle:       map[route][]net.Conn{},
	}
	n.ctx, n.cancel = context.WithCancel(context.Background())
	if cfg.TLS != nil {
		n.serverTLS = cfg.TLS.Clone()
		n.serverTLS.MinVersion = tls.VersionTLS13
		n.serverTLS.ClientAuth = tls.RequireAndVerifyClientCert
		// An empty pool admits no one, where none would admit every public CA.
		n.serverTLS.ClientCAs = cmp.Or(cfg.TLS.ClientCAs, cfg.TLS.RootCAs, noAuthorities)
	}
	return n
}

// Address returns where other nodes reach this one.
func (n *Network) Address() string { return n.cfg.Advertise }

// Close ends every connection, and waits for the calls being answered.
func (n *Network) Close() error {
	n.cancel()
	err := n.cfg.Listener.Close()
	n.mu.Lock()
	open := n.open
	n.open, n.idle = nil, nil
	n.mu.Unlock()
	for c := range open {
		if c.answering.Load() {
			c.SetDeadline(time.Now().Add(closeGrace)) //nolint:errcheck // it fails only once closed
		} else {
			c.Close()
		}
	}
	n.routines.Wait()
	return err
}
