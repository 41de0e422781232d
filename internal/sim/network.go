// Package sim runs real nodes, with real journals, in one process: on a network
// that can be cut and slowed, disks that lose power, and clocks that jump.
//
// It is made for testing/synctest, where waiting costs nothing. That rules out
// sleeping with a mutex held, which is why disks are slowed only where they are.
package sim

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"sync"
	"syscall"
	"time"
)

// Link is the state of the network in one direction between two hosts.
type Link struct {
	// Cut holds all bytes back until it ends, as TCP does with lost packets.
	Cut bool
	// Refuse turns down new connections, and resets those that this side made.
	Refuse bool
	// Delay is the most that a write is held up; each draws its own share.
	Delay time.Duration
	// Resets is the chance that a write breaks its connection and is lost.
	Resets float64
}

// baseDelay lets time pass in every exchange, so that a busy loop between
// nodes cannot keep a virtual clock from moving.
const baseDelay = 200 * time.Microsecond

// Network joins hosts by name. An address is a name and any port.
type Network struct {
	mu    sync.Mutex
	rand  *rand.Rand
	links map[[2]string]Link
	hosts map[string]*Host
	conns map[*conn]struct{}
	// changed is closed, and replaced, whenever links or hosts change.
	changed chan struct{}
}

// NewNetwork returns a network without faults.
func NewNetwork(seed uint64) *Network {
	return &Network{
		rand: rand.New(rand.NewPCG(seed, 1)), changed: make(chan struct{}),
		links: map[[2]string]Link{}, hosts: map[string]*Host{}, conns: map[*conn]struct{}{},
	}
}

func (n *Network) change(edit func()) {
	n.mu.Lock()
	defer n.mu.Unlock()
	edit()
	close(n.changed)
	n.changed = make(chan struct{})
}

// Set sets the link from one host to another.
func (n *Network) Set(from, to string, l Link) {
	n.change(func() {
		n.links[[2]string{from, to}] = l
		for c := range n.conns {
			if l.Refuse && c.dialled && c.host.name == from && c.far.host.name == to {
				c.reset()
			}
		}
	})
}

// Heal ends every fault of the links.
func (n *Network) Heal() { n.change(func() { clear(n.links) }) }

// Host is one process on the network, and its net.Listener.
type Host struct {
	net      *Network
	name     string
	backlog  chan net.Conn
	deaf     chan struct{} // closed once it no longer listens
	severed  bool
	vanished bool // it lost power, and so refuses nothing
}

// Start puts a new process on the network, in place of any of that name.
func (n *Network) Start(name string) *Host {
	h := &Host{net: n, name: name, backlog: make(chan net.Conn, 128), deaf: make(chan struct{})}
	n.change(func() {
		for c := range n.conns {
			if c.host.name == name || c.far.host.name == name {
				c.reset()
			}
		}
		n.hosts[name] = h
	})
	return h
}

// Sever takes the process off the network at once. Its peers find their
// connections reset, as after SIGKILL, or if it vanishes, only silent.
func (h *Host) Sever(vanish bool) {
	h.net.change(func() {
		h.severed, h.vanished = true, vanish
		for c := range h.net.conns {
			if c.host == h && !vanish {
				c.reset()
			}
		}
	})
}

// Accept returns the next connection to the host.
func (h *Host) Accept() (net.Conn, error) {
	select {
	case c := <-h.backlog:
		return c, nil
	case <-h.deaf:
		return nil, net.ErrClosed
	}
}

// Close stops listening.
func (h *Host) Close() error {
	h.net.change(func() {
		close(h.deaf)
		for len(h.backlog) > 0 {
			select {
			case c := <-h.backlog:
				if !h.vanished {
					c.(*conn).reset()
				}
			default:
			}
		}
	})
	return nil
}

// Addr returns the host's address.
func (h *Host) Addr() net.Addr { return address(h.name + ":7001") }

type address string

func (address) Network() string  { return "sim" }
func (a address) String() string { return string(a) }

// Dial connects to another host.
func (h *Host) Dial(ctx context.Context, _, address string) (net.Conn, error) {
	name, _, _ := strings.Cut(address, ":")
	time.Sleep(baseDelay)
	for {
		h.net.mu.Lock()
		c, err := h.connect(name)
		changed := h.net.changed
		h.net.mu.Unlock()
		if c != nil || err != nil {
			return c, err
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// connect returns nothing at all while no answer would come.
func (h *Host) connect(name string) (net.Conn, error) {
	n, far := h.net, h.net.hosts[name]
	out, back := n.links[[2]string{h.name, name}], n.links[[2]string{name, h.name}]
	refused := fmt.Errorf("dial %s: %w", name, syscall.ECONNREFUSED)
	switch {
	case h.severed:
		return nil, net.ErrClosed
	case out.Cut || back.Cut || far != nil && far.vanished:
		return nil, nil
	case far == nil || far.severed || out.Refuse || len(far.backlog) == cap(far.backlog):
		return nil, refused
	}
	select {
	case <-far.deaf:
		return nil, refused
	default:
	}
	near, other := &conn{host: h, dialled: true, wake: make(chan struct{}, 1)}, &conn{host: far, wake: make(chan struct{}, 1)}
	near.far, other.far = other, near
	n.conns[near], n.conns[other] = struct{}{}, struct{}{}
	far.backlog <- other
	return near, nil
}
