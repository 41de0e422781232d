package raftfsm

import "time"

// doChores runs what must never wait long.
func (n *Node) doChores() {
	for {
		n.pollAll()
		n.expire()
		if n.snapshotLost() {
			n.snapshotDue.ring()
		}
		wait := n.cfg.beat()
		if !n.undisputed() {
			wait = n.cfg.beat() / 4
		}
		select {
		case <-time.After(wait):
		case <-n.choresDue:
		case <-n.ctx.Done():
			return
		}
	}
}

// govern runs what a node does of its own accord, and may have to wait for.
func (n *Node) govern() {
	for sleep(n.ctx, n.cfg.beat()) {
		n.checkOutnumbered()
		if n.reign.Load().leader == n.cfg.ID && n.Ready() == nil {
			n.advanceMembers()
			n.yieldToBetterClock()
		}
	}
}
