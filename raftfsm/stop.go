package raftfsm

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"strikebook/protocol"
)

var errClosed = errors.New("the node was closed")

// Close hands leadership over, lets the commands under way finish, and stops.
func (n *Node) Close() error {
	if !n.closing.Swap(true) && n.ctx.Err() == nil {
		ctx, cancel := context.WithTimeout(n.ctx, n.cfg.patience())
		defer cancel()
		if r := n.reign.Load(); r.leader == n.cfg.ID && len(n.members().voters()) > 1 {
			n.abdicate(ctx, r)
		}
		n.queue.close(n.errStopped())
		until(ctx, n.cfg.pause(), func() bool { return n.queue.size() == 0 || n.leaderless() })
		n.stop(errClosed)
	}
	<-n.done
	return n.closeErr
}

// abdicate hands over, and stays until the others know. A command that one of
// them sent to a leader that had gone would have an unknown outcome.
func (n *Node) abdicate(ctx context.Context, r *reign) {
	if _, err := n.transfer(ctx, ""); err != nil && !isNotLeader(err) {
		n.log.Warn("stopping without a successor", "reason", err)
		return
	}
	ctx, cancel := context.WithTimeout(ctx, n.cfg.Timeout)
	defer cancel()
	for _, c := range n.contacts.all() {
		until(ctx, n.cfg.pause(), func() bool { return !c.reachable() || n.termOf(ctx, c.member) > r.term })
	}
	sleep(ctx, n.cfg.pause())
}

// Done is closed once the node has stopped and let go of its directory.
func (n *Node) Done() <-chan struct{} { return n.done }

// Err returns why the node stopped itself, with the way out, or nil.
func (n *Node) Err() error {
	if err := context.Cause(n.ctx); !errors.Is(err, errClosed) {
		return err
	}
	return nil
}

func (n *Node) errStopped() *protocol.Error {
	if err := n.Err(); err != nil {
		// The cause is for the operator's log, not for every caller.
		return refusal(protocol.CodeUnavailable, "node %s has stopped itself; use another", n.cfg.ID)
	}
	return refusal(protocol.CodeUnavailable, "node %s is shutting down; use another", n.cfg.ID)
}

// stopping returns an error once the node has stopped.
func (n *Node) stopping() error {
	if n.ctx.Err() != nil {
		return n.errStopped()
	}
	return nil
}

// hindrance returns why a request would wait in vain, or nil.
func (n *Node) hindrance() *protocol.Error {
	switch {
	case n.ctx.Err() != nil:
		return n.errStopped()
	case n.forsaken():
		return n.errNoLeader()
	}
	return nil
}

// retire stops the node, now and at every later start.
func (n *Node) retire(reason error, detail string) {
	err := fmt.Errorf("%w%s", reason, detail)
	n.stop(errors.Join(err, n.journal.Set(retiredKey, []byte(err.Error()))))
}

func (n *Node) recallRetirement() error {
	text, err := n.journal.Get(retiredKey)
	if err != nil || text == nil {
		return err
	}
	for _, reason := range []error{ErrRemoved, ErrDiverged} {
		if detail, ok := strings.CutPrefix(string(text), reason.Error()); ok {
			return fmt.Errorf("%w%s", reason, detail)
		}
	}
	return errors.New(string(text))
}

func (n *Node) watchJournal() {
	select {
	case <-n.journal.Failed():
		n.stop(n.journal.Err())
	case <-n.ctx.Done():
	}
}

// windDown waits for the node to be stopped, and then takes it apart.
func (n *Node) windDown() {
	<-n.ctx.Done()
	if err := n.Err(); err != nil && !n.closing.Load() {
		n.log.Error("the node is stopping itself", "cause", err)
	}
	n.founding.mu.Lock() // after which Raft cannot be started
	r := n.raft.Load()
	n.founding.mu.Unlock()
	awaitRaft := func() error { return nil }
	if r != nil {
		awaitRaft = r.Shutdown().Error
	}
	// Raft's goroutines may be waiting on the network, so that goes first.
	err := errors.Join(n.cfg.Peers.Close(), awaitRaft())
	n.routines.Wait()
	n.metrics.unregister()
	if n.journal != nil {
		err = errors.Join(err, n.saveBackupTime(), n.journal.Close())
	}
	if n.Err() == nil {
		n.closeErr = err
	}
	close(n.done)
}
