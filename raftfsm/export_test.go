package raftfsm

import "github.com/hashicorp/raft"

// ClaimRules makes a node tell its peers that it supports a rules version.
func (c *Config) ClaimRules(version int64) { c.rules = version }

// LoseTo leaves a candidate as Raft does one that stood at a TimeoutNow and was
// beaten: still a candidate, and yet with a leader.
func (n *Node) LoseTo(leader *Node) {
	n.transport.inject(&raft.TimeoutNowRequest{RPCHeader: n.rpcHeader()}, nil)
	n.transport.inject(&raft.AppendEntriesRequest{RPCHeader: leader.rpcHeader(), Term: n.raft.Load().CurrentTerm()}, nil)
}
