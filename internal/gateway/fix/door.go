// Package fix is the FIX 4.4 door. docs/fix.md is its specification.
//
// A session lives in the replicated state (internal/sessions), not here. The
// door journals what a firm sends, and sends what the state has numbered for the
// firm, its own heartbeats included. So a node holds nothing that another would
// need, and a firm is told nothing that is not on a majority's disks.
//
// That is why the session layer is not quickfixgo's, whose Acceptor numbers
// messages in its own memory, takes one message at a time, and reads its sockets
// with no limit or check. quickfixgo parses and validates, in fixmsg.
//
// Four goroutines serve a connection, with a bounded queue between each two:
//
//	reader -> dialogue -> committer -> (journal, state) -> writer
package fix

import (
	"context"
	"crypto/tls"
	"net"
	"sync"
	"time"

	"strikebook/internal/gateway"
	"strikebook/state"
)

// Door is one node's FIX acceptor. A node with no FIX port has one too, because
// as leader it must end the sessions of nodes that have died.
type Door struct {
	*gateway.Gateway
	life    context.Context
	stop    context.CancelCauseFunc
	serving sync.WaitGroup

	mu    sync.Mutex
	links map[uint64]*connection // from before a logon is journaled until after its end is
	wake  chan struct{}          // says that links has gained one

	// The workers outlast life, so that the last Logouts are written.
	working     context.Context
	stopWorking context.CancelFunc
	workers     sync.WaitGroup
}

// Open starts the door's work for the cluster. The caller must call Close.
func Open(g *gateway.Gateway) *Door {
	d := &Door{Gateway: g, links: map[uint64]*connection{}, wake: make(chan struct{}, 1)}
	d.life, d.stop = context.WithCancelCause(context.Background())
	d.working, d.stopWorking = context.WithCancel(context.Background())
	d.workers.Go(d.relay)
	d.workers.Go(d.watch)
	return d
}

// Serve takes connections from l, in the background, until Close closes it.
func (d *Door) Serve(l net.Listener, secure *tls.Config) {
	bounded := d.Bound(l)
	context.AfterFunc(d.life, func() { l.Close() })
	if secure != nil {
		secure = secure.Clone()
		secure.NextProtos = nil
	}
	d.serving.Go(func() {
		for d.life.Err() == nil {
			conn, err := bounded.Accept()
			if err != nil { // closed, or out of descriptors for the moment
				pause(d.life, 50*time.Millisecond)
				continue
			}
			if secure != nil {
				conn = tls.Server(conn, secure)
			}
			// Until it has logged on, a connection is idle and may be evicted.
			d.serving.Go(func() { d.serve(conn, func() { gateway.KeepOpen(bounded.Attach(d.life, conn)) }) })
		}
	})
}

// Close logs every session out, and cuts off those that have not gone within a
// moment. It must come before the node's own, since a Logout is journaled.
func (d *Door) Close() {
	const grace = 1500 * time.Millisecond
	d.stop(gateway.ErrStopping)
	defer time.AfterFunc(grace, d.stopWorking).Stop()
	d.serving.Wait()
	d.stopWorking()
	d.workers.Wait()
}

func (d *Door) register(c *connection) (unregister func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.links[c.link] = c
	ring(d.wake)
	return func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		delete(d.links, c.link)
	}
}

// each visits the connections, and returns how many there are.
func (d *Door) each(visit func(*connection)) int {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, c := range d.links {
		visit(c)
	}
	return len(d.links)
}

// relay shows each connection its session whenever the node has applied
// anything. One goroutine does it for all, so matching is held up once.
func (d *Door) relay() {
	for d.working.Err() == nil {
		var seq uint64
		var connections int
		err := d.Node.Read(d.working, true, func(m *state.Machine) {
			seq, connections = m.Seq(), d.each(func(c *connection) { c.show(m.Sessions().View(c.name)) })
		})
		if connections > 0 {
			err = d.Node.AwaitSeq(d.working, seq+1)
		}
		if err != nil { // the node is cut off, or stopping: its firms must go elsewhere
			d.each(func(c *connection) { c.abort(err) })
		}
		if err != nil || connections == 0 {
			select {
			case <-d.wake:
			case <-d.working.Done():
			}
		}
	}
}

func ring(bell chan struct{}) {
	select {
	case bell <- struct{}{}:
	default:
	}
}

// pause reports whether d passed before ctx ended.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
