package raftfsm

import (
	"context"
	"time"

	"github.com/hashicorp/raft"

	"strikebook/protocol"
)

// A reign is a stretch of time in which this node knows of one leader, or of none.
//
// Waiting on a reign takes the place of waiting on Raft's futures, which can
// hang for ever at shutdown: whatever Raft drops, it drops when a reign ends.
type reign struct {
	leader string // empty for none
	term   uint64
	since  time.Time

	ctx context.Context // ends with the reign
	// lingering ends a little later: a leader that hands over still answers
	// what it was asked, and that answer beats not knowing.
	lingering context.Context
	end       func()

	// open is closed once this node, as leader, has applied all of earlier terms.
	open chan struct{}
}

func (n *Node) newReign(leader string, term uint64) *reign {
	ctx, end := context.WithCancel(n.ctx)
	lingering, leave := context.WithCancel(n.ctx)
	return &reign{
		leader: leader, term: term, since: time.Now(), ctx: ctx, lingering: lingering, open: make(chan struct{}),
		end: func() { end(); time.AfterFunc(n.cfg.beat(), leave) },
	}
}

// observe runs on Raft's main goroutine, so leader and term belong together.
func (n *Node) observe(o *raft.Observation) (deliver bool) {
	change, ok := o.Data.(raft.LeaderObservation)
	if !ok {
		return false
	}
	r := n.newReign(string(change.LeaderID), o.Raft.CurrentTerm())
	n.reign.Swap(r).end()
	if r.leader != "" {
		n.mistaken.Store(nil)
		n.metrics.elections.Inc()
		n.log.Info("leader elected", "leader", r.leader, "term", r.term)
	}
	return false
}

// leading returns this node's own reign, once that is open.
func (n *Node) leading(ctx context.Context) (*reign, error) {
	r := n.reign.Load()
	if r.leader != n.cfg.ID {
		return nil, errNotLeader
	}
	select {
	case <-r.open:
		return r, nil
	case <-r.ctx.Done():
		return nil, errNotLeader
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// forsaken reports whether the node has had no leader for longer than an
// election takes. Waiting for one would then only make errors slow.
func (n *Node) forsaken() bool {
	r := n.reign.Load()
	return r.leader == "" && time.Since(r.since) > n.cfg.patience()
}

func (n *Node) errNoLeader() *protocol.Error {
	if waiting := n.founding.problem.Load(); waiting != nil {
		return refusal(protocol.CodeNoLeader, "node %s is not in a cluster yet: %s", n.cfg.ID, *waiting)
	}
	members := n.members()
	if len(members) == 0 {
		return refusal(protocol.CodeNoLeader, "node %s is joining a cluster, and has not yet heard from its leader", n.cfg.ID)
	}
	err := refusal(protocol.CodeNoLeader, "node %s cannot reach a leader; that takes a quorum, %d of the %d voters, running and connected",
		n.cfg.ID, members.quorum(), len(members.voters()))
	if mistaken := n.mistaken.Load(); mistaken != nil {
		err.Message += ". Also, " + (*mistaken).Error()
	}
	return err
}

// A leaderWait paces the attempts of one request.
type leaderWait struct {
	n        *Node
	deadline time.Time
}

func (n *Node) newLeaderWait() leaderWait { return leaderWait{n, time.Now().Add(n.cfg.patience())} }

// again waits until another attempt is worthwhile, or says why none is.
func (w leaderWait) again(ctx context.Context, failed *reign) error {
	select {
	case <-failed.ctx.Done():
	case <-time.After(w.n.cfg.pause()):
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := w.n.stopping(); err != nil {
		return err
	}
	if w.n.forsaken() || time.Now().After(w.deadline) {
		return w.n.errNoLeader()
	}
	return nil
}
