package raftfsm

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"time"

	"strikebook/internal/history"
	"strikebook/internal/peer"
)

// History returns what this node holds of the past, for as long as it runs.
func (n *Node) History() *history.Live { return n.history }

func (n *Node) backfilling() bool { return len(n.journal.Extent().Holes) > 0 }

// backfill fetches the history that a snapshot from the leader skipped.
func (n *Node) backfill() {
	const maxWait = time.Minute
	for ok := true; ok; ok = n.backfillDue.heard(n.ctx) {
		for wait := n.cfg.beat(); n.backfilling(); wait = min(2*wait, maxWait) {
			err := n.fillHoles()
			if !n.backfilling() {
				n.log.Info("fetched the history that a snapshot had skipped")
				break
			}
			if !sleep(n.ctx, wait) {
				return
			}
			if wait > n.cfg.Timeout {
				n.log.Warn("this node's history has a hole that no member has filled yet", "error", err)
			}
		}
	}
}

// fillHoles asks each member in turn, and the leader, which is busiest, last.
func (n *Node) fillHoles() (failures error) {
	leader, _ := n.Leader()
	others := n.members().without(n.cfg.ID)
	if m, ok := others.byID(leader); ok {
		others = append(others.without(leader), m)
	}
	for _, m := range others {
		if !n.backfilling() {
			return nil
		}
		remote := history.Remote(n.ctx, n.self.Load().Cluster, func(ctx context.Context, request []byte) (io.ReadCloser, error) {
			return n.askHistory(ctx, m, request)
		})
		failures = errors.Join(failures, n.history.Backfill(n.ctx, remote))
	}
	return failures
}

// On a history stream the caller sends one line, and the answer runs to the end.
func (n *Node) askHistory(ctx context.Context, m member, request []byte) (io.ReadCloser, error) {
	ctx, cancel := context.WithTimeout(ctx, n.cfg.Timeout)
	defer cancel()
	conn, err := n.cfg.Peers.Dial(ctx, n.peer(m), peer.StreamHistory)
	if err != nil {
		return nil, err
	}
	stream := watchedConn{conn, n.cfg.patience()}
	if _, err := stream.Write(append(request, '\n')); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return stream, nil
}

func (n *Node) lendHistory(conn net.Conn) {
	defer conn.Close()
	// The reader replays what it is sent, and may pause between batches.
	stream := watchedConn{conn, 10 * n.cfg.patience()}
	request, err := bufio.NewReader(stream).ReadSlice('\n')
	if err == nil {
		err = history.Serve(n.ctx, n.history, request[:len(request)-1], stream)
	}
	if err != nil {
		n.log.Debug("a peer's request for history failed", "error", err)
	}
}

// A watchedConn gives up on a peer that makes no progress.
type watchedConn struct {
	net.Conn
	patience time.Duration
}

func (c watchedConn) Read(p []byte) (int, error) {
	if err := c.SetReadDeadline(time.Now().Add(c.patience)); err != nil {
		return 0, err
	}
	return c.Conn.Read(p)
}

func (c watchedConn) Write(p []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(c.patience)); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}
