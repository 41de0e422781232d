package raftfsm

import (
	"github.com/hashicorp/raft"

	"strikebook/protocol"
)

// Ready returns why the node should not be sent requests, or nil.
func (n *Node) Ready() error {
	// Entries that are committed but not applied: a node that is catching up
	// has many more than a busy one.
	const maxBacklog = 1024
	r, at := n.reign.Load(), n.fsm.position()
	switch {
	case n.closing.Load() || n.ctx.Err() != nil:
		return n.errStopped()
	case r.leader == "" || r.leader == n.cfg.ID && !isClosed(r.open):
		return n.errNoLeader()
	case !n.undisputed():
		return n.errDisputed()
	case r.leader == n.cfg.ID:
		return nil
	case !n.IsMember() || n.raft.Load().CommitIndex() == 0 || at.index+maxBacklog < n.contacts.get(r.leader).report.Index:
		return refusal(protocol.CodeUnavailable, "node %s is catching up with the leader", n.cfg.ID)
	}
	return nil
}

// Leader returns the leader's id and client URL, as far as this node knows them.
func (n *Node) Leader() (id, url string) {
	if id = n.reign.Load().leader; id == n.cfg.ID {
		return id, n.cfg.URL
	}
	return id, n.contacts.get(id).report.URL
}

func (n *Node) role() string {
	if r := n.raft.Load(); r != nil {
		switch r.State() {
		case raft.Leader:
			return protocol.RoleLeader
		case raft.Candidate:
			if n.beatenBy() == "" {
				return protocol.RoleCandidate
			}
		}
	}
	return protocol.RoleFollower
}

// Status returns what the node knows of itself and the others. It asks no one.
func (n *Node) Status() protocol.Status {
	at := n.fsm.position()
	s := protocol.Status{
		ID: n.cfg.ID, Role: n.role(), Leader: n.reign.Load().leader, Cluster: n.self.Load().Cluster,
		Epoch: at.epoch, Seq: at.seq, Hash: at.hash.String(), Time: at.time, Index: at.index, Rules: at.rules,
		Ready: true, SnapshotSeq: n.newestSnapshot().Seq, Backfilling: n.backfilling(), Members: []protocol.Member{},
	}
	if r := n.raft.Load(); r != nil {
		s.Term = r.CurrentTerm()
	}
	if err := n.Ready(); err != nil {
		s.Ready, s.Problem = false, err.Error()
	}
	furthest := s.Seq
	for _, m := range n.members() {
		shown := n.describe(m, &s)
		s.Members, furthest = append(s.Members, shown), max(furthest, shown.Seq)
	}
	for i := range s.Members {
		s.Members[i].Lag = furthest - s.Members[i].Seq
	}
	return s
}

func (n *Node) describe(m member, own *protocol.Status) protocol.Member {
	shown := protocol.Member{ID: m.ID, Address: m.Address, Suffrage: m.suffrage(), Role: protocol.RoleUnreachable, Agreement: protocol.HashUnknown}
	if m.ID == n.cfg.ID {
		shown.Role, shown.Seq, shown.Hash, shown.Agreement = own.Role, own.Seq, own.Hash, protocol.HashAgrees
		shown.URL, shown.SupportedRules = n.cfg.URL, n.cfg.rules
		return shown
	}
	c := n.contacts.get(m.ID)
	if c.clock.heard.IsZero() {
		return shown
	}
	shown.Seq, shown.Hash, shown.URL, shown.SupportedRules = c.report.Seq, c.report.Hash.String(), c.report.URL, c.report.Rules
	shown.ClockOffsetMS = c.clock.now().Add(c.clock.roundTrip / 2).Sub(n.wall()).Milliseconds()
	if c.reachable() {
		shown.Role = c.report.Role
	}
	switch {
	case c.verdict.differs():
		shown.Agreement = protocol.HashDiffers
	case c.verdict.agrees && c.reachable():
		shown.Agreement = protocol.HashAgrees
	}
	return shown
}
