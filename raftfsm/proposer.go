package raftfsm

import (
	"time"

	"strikebook/protocol"
)

// A flight is the one entry that a leader has handed to Raft and not yet seen
// committed. Whatever arrives meanwhile makes up the next, so entries grow
// with the load and no command waits for company.
//
// Whoever takes it out of Node.flight settles its batch: the FSM, or the
// proposer if the reign ends first.
type flight struct {
	data      []byte
	skip      int // commands of the leader's own, which come before the batch
	batch     batch
	start     time.Time
	index     uint64 // set once committed
	committed chan struct{}
}

// claim returns the flight that a committed entry came from, if it is still awaited.
func (n *Node) claim(index uint64, data []byte) *flight {
	f := n.flight.Load()
	if f == nil || len(data) == 0 || &f.data[0] != &data[0] || !n.flight.CompareAndSwap(f, nil) {
		return nil
	}
	f.index = index
	close(f.committed)
	return f
}

// propose empties the queue, one batch at a time, into the log or to the leader.
func (n *Node) propose() {
	for n.ctx.Err() == nil {
		r := n.reign.Load()
		if r.leader == n.cfg.ID {
			(&leadership{Node: n, reign: r}).run()
			continue
		}
		n.handBack()
		if r.leader != "" {
			n.follow(r)
		}
		<-r.ctx.Done()
	}
	n.queue.close(n.errStopped())
	n.handBack()
	n.queue.drop(func(*Proposal) *protocol.Error { return n.errStopped() })
}

// handBack ends the waiting proposals that followers passed on, so that they
// take them to whoever leads now.
func (n *Node) handBack() {
	n.queue.drop(func(p *Proposal) *protocol.Error {
		if p.term != 0 {
			return errNotLeader
		}
		return nil
	})
}

// expire fails the proposals that have waited longer than any election.
func (n *Node) expire() {
	n.queue.drop(func(p *Proposal) *protocol.Error {
		switch leader := n.reign.Load().leader; {
		case time.Since(p.queued) < n.cfg.patience() && !n.forsaken():
			return nil
		case !n.undisputed():
			return n.errDisputed()
		case leader == "" || n.leaderless():
			return n.errNoLeader()
		default:
			return refusal(protocol.CodeOverloaded, "the commands waited %v for the leader, %s, and none was applied; send them again shortly", n.cfg.patience(), leader)
		}
	})
}
