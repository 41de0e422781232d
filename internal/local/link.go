package local

import (
	"context"
	"net"
	"sync"
)

// link puts a proxy between every two nodes, so that partitions need no root.
func (c *Cluster) link() error {
	ctx, cancel := context.WithCancel(context.Background())
	c.unlink, c.gates = cancel, map[[2]*Node]*gate{}
	for _, from := range c.Nodes {
		for _, to := range c.Nodes {
			if from != to {
				c.gates[[2]*Node{from, to}] = new(gate)
			}
		}
	}
	for pair, there := range c.gates {
		from, to := pair[0], pair[1]
		addr, err := startLink(ctx, to.bound, there, c.gates[[2]*Node{to, from}])
		if err != nil {
			return err
		}
		from.peers = append(from.peers, to.ID+"="+addr)
	}
	return nil
}

// Direction says which of a node's traffic a partition stops.
type Direction uint8

// The values of Direction, which may be combined.
const (
	Inbound Direction = 1 << iota
	Outbound
)

// Cut stops traffic between node and its peers in a Partitionable cluster.
// Clients can still reach it.
func (c *Cluster) Cut(node *Node, direction Direction) {
	for pair, g := range c.gates {
		if pair[0] == node && direction&Outbound != 0 || pair[1] == node && direction&Inbound != 0 {
			g.set(true)
		}
	}
}

// Heal ends every partition.
func (c *Cluster) Heal() {
	for _, g := range c.gates {
		g.set(false)
	}
}

// A gate is one direction of the network between two nodes. While it is shut,
// bytes wait and nobody is told, as when a switch drops packets; when it opens
// they arrive late, as TCP's retransmissions do.
type gate struct {
	mu   sync.Mutex
	shut chan struct{} // nil while open; closed on opening
}

func (g *gate) set(shut bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if shut && g.shut == nil {
		g.shut = make(chan struct{})
	} else if !shut && g.shut != nil {
		close(g.shut)
		g.shut = nil
	}
}

func (g *gate) pass(ctx context.Context) {
	g.mu.Lock()
	shut := g.shut
	g.mu.Unlock()
	if shut != nil {
		select {
		case <-shut:
		case <-ctx.Done():
		}
	}
}

// startLink listens on loopback until ctx ends, and passes connections on to
// target through the gates there and back.
func startLink(ctx context.Context, target string, there, back *gate) (addr string, err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	context.AfterFunc(ctx, func() { listener.Close() })
	go func() {
		for {
			caller, err := listener.Accept()
			if err != nil {
				return
			}
			go relay(ctx, caller, target, there, back)
		}
	}()
	return listener.Addr().String(), nil
}

func relay(ctx context.Context, caller net.Conn, target string, there, back *gate) {
	defer caller.Close()
	callee, err := new(net.Dialer).DialContext(ctx, "tcp", target)
	if err != nil {
		return
	}
	defer callee.Close()
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	go func() { pump(ctx, callee, caller, there); hangUp() }()
	go func() { pump(ctx, caller, callee, back); hangUp() }()
	<-ctx.Done()
}

func pump(ctx context.Context, to, from net.Conn, g *gate) {
	buf := make([]byte, 64<<10)
	for {
		n, readErr := from.Read(buf)
		g.pass(ctx) // the end of a connection is held up like its bytes
		if _, err := to.Write(buf[:n]); err != nil || readErr != nil {
			return
		}
	}
}
