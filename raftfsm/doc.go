// Package raftfsm is one node of a cluster: it journals commands through Raft,
// applies them to the state machine, and serves reads and events.
//
// A Node works the same on any member. It passes commands, read barriers and
// membership changes to the leader itself, so its callers never look for one.
//
// A command's way is through pipeline.go, queue.go, proposer.go and
// leadership.go (or forward.go on a follower) into Raft, and back out through
// fsm.go and proposal.go.
//
// Beside that, nodes ask each other for reports several times a second
// (reports.go), and those drive the clock, the comparing of hashes, quick
// elections and the promotion of new members. transport.go, inbound.go,
// raftlog.go and overlap.go stand between hashicorp/raft and the world, and
// keep it out of its known traps.
//
// It is a part of the server. To talk to a cluster use package client, and to
// run an exchange inside a program use package state.
package raftfsm
