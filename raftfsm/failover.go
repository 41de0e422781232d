package raftfsm

import (
	"cmp"
	"time"

	"github.com/hashicorp/raft"

	"strikebook/protocol"
)

// Raft's timeout must be long enough to sit out a busy leader, which makes it
// a slow way to notice a dead one. But a dead process refuses connections, and
// a busy one does not. So when a majority of the voters has such proof, the one
// with the best log stands for election at once. This only ever starts an
// ordinary election early, so a wrong guess costs time and never safety.

// watchLeader looks into each sign that the leader is gone.
func (n *Node) watchLeader() {
	const attempts = 25 // other voters may need a moment to notice too
	for {
		tries := 1
		select {
		case <-n.suspicion:
			tries = attempts
		case <-time.After(n.cfg.beat()):
		case <-n.ctx.Done():
			return
		}
		if leader, ok := n.members().byID(n.reign.Load().leader); ok && tries > 1 {
			n.canvass(n.ctx, roster{leader})
		}
		for ; tries > 0 && n.leaderless() && !n.standIfBest(); tries-- {
			sleep(n.ctx, n.cfg.pause())
		}
	}
}

// leaderless reports whether this node has no leader, or proof that the one it
// has is gone.
func (n *Node) leaderless() bool {
	r := n.reign.Load()
	if r.leader == "" {
		return true
	}
	switch c := n.contacts.get(r.leader); {
	case !c.asked.After(r.since):
		return false
	case c.failure != nil:
		return !isTimeout(c.failure)
	default:
		return c.report.Role != protocol.RoleLeader
	}
}

// standIfBest starts an election if this node should, and reports whether it did.
func (n *Node) standIfBest() bool {
	voters := n.members().voters()
	reign := n.reign.Load()
	reports := n.canvass(n.ctx, voters)
	own, votes := reports[n.cfg.ID]
	if !votes || own.Role != protocol.RoleFollower || len(reports) < voters.quorum() {
		return false
	}
	for id, r := range reports {
		if !r.Leaderless || r.Term > own.Term || outranks(id, r, n.cfg.ID, own) {
			return false
		}
	}
	if n.reign.Load() != reign || n.raft.Load().CurrentTerm() != own.Term || n.role() != protocol.RoleFollower {
		return false
	}
	if n.beatenBy() != "" {
		// Only a later term ends the old candidacy. With no log, this request gets no vote.
		n.transport.inject(&raft.RequestVoteRequest{RPCHeader: n.rpcHeader(), Term: own.Term + 1, LeadershipTransfer: true}, nil)
	}
	n.log.Info("standing for election, since a majority has no leader", "last_leader", reign.leader)
	n.transport.inject(&raft.TimeoutNowRequest{RPCHeader: n.rpcHeader()}, nil)
	return true
}

// beatenBy returns the leader of a node that Raft still counts as a candidate.
//
// One that stood at a TimeoutNow and lost takes the winner's appends without
// becoming a follower. If the winner goes just then, the node cannot stand again
// until its timeout. Worse, only a follower ever forgets its leader, so Raft
// would refuse every other candidate for good.
func (n *Node) beatenBy() (leader raft.ServerAddress) {
	if r := n.raft.Load(); r != nil && r.State() == raft.Candidate {
		leader, _ = r.LeaderWithID()
	}
	return leader
}

// outranks orders voters alike on every node, so that only one of them stands.
func outranks(aID string, a report, bID string, b report) bool {
	standing := func(r report) int {
		if r.Role == protocol.RoleCandidate {
			return 1
		}
		return 0
	}
	return cmp.Or(
		cmp.Compare(a.LastTerm, b.LastTerm), cmp.Compare(a.LastIndex, b.LastIndex),
		cmp.Compare(standing(a), standing(b)), cmp.Compare(bID, aID),
	) > 0
}

func (n *Node) rpcHeader() raft.RPCHeader {
	return raft.RPCHeader{ProtocolVersion: raft.ProtocolVersionMax, ID: []byte(n.cfg.ID), Addr: []byte(n.transport.LocalAddr())}
}
