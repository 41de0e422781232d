package raftfsm

import (
	"context"
	"errors"
	"net"
	"time"

	"github.com/hashicorp/raft"

	"strikebook/internal/peer"
)

// streams is Raft's StreamLayer over the node's Peers.
type streams struct {
	n        *Node
	accepted chan net.Conn
}

func (s *streams) Dial(address raft.ServerAddress, timeout time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(s.n.ctx, min(timeout, s.n.cfg.Timeout))
	defer cancel()
	return s.n.cfg.Peers.Dial(ctx, s.n.peer(memberAt(address)), peer.StreamRaft)
}

func (s *streams) deliver(conn net.Conn) {
	select {
	case s.accepted <- conn:
	case <-s.n.ctx.Done():
		conn.Close()
	}
}

func (s *streams) Accept() (net.Conn, error) {
	select {
	case conn := <-s.accepted:
		return conn, nil
	case <-s.n.ctx.Done():
		return nil, net.ErrClosed
	}
}

func (s *streams) Close() error { return nil }

func (s *streams) Addr() net.Addr {
	self := s.n.self.Load()
	return raftAddr(member{ID: self.ID, Disk: self.Disk, Address: self.Address}.raftAddress())
}

type raftAddr string

func (raftAddr) Network() string  { return "tcp" }
func (a raftAddr) String() string { return string(a) }

// pooledConns is one for entries and one for heartbeats.
const pooledConns = 2

// transport is Raft's NetworkTransport, mended. Embedding the concrete type
// keeps RequestPreVote in view; without it Raft silently does no pre-vote.
type transport struct {
	*raft.NetworkTransport
	n    *Node
	rpcs chan raft.RPC
}

var _ raft.WithPreVote = (*transport)(nil)

func newTransport(n *Node) *transport {
	return &transport{n: n, rpcs: make(chan raft.RPC), NetworkTransport: raft.NewNetworkTransportWithConfig(&raft.NetworkTransportConfig{
		Stream:  n.streams,
		Logger:  n.raftLogger,
		MaxPool: pooledConns,
		Timeout: 2 * n.cfg.Timeout,
		// The leader has one entry out at a time, so a pipeline would only
		// add goroutines to its way.
		MaxRPCsInFlight:         1,
		MsgpackUseNewTimeFormat: true,
	})}
}

// SetHeartbeatHandler declines Raft's fast path, which can change the term
// under its main loop and let replicas diverge (hashicorp/raft#695).
func (*transport) SetHeartbeatHandler(func(raft.RPC)) {}

func (t *transport) Consumer() <-chan raft.RPC { return t.rpcs }

var errDiskStalled = errors.New("this leader's disk has stalled")

// AppendEntries keeps trying for as long as the message is wanted. Told of each
// failure, Raft backs off for up to ten seconds, and a follower that has come
// back would stand idle that long while the cluster might need it for a quorum.
func (t *transport) AppendEntries(id raft.ServerID, target raft.ServerAddress, request *raft.AppendEntriesRequest, response *raft.AppendEntriesResponse) error {
	// Replication outlives its term for a moment, and may then have read half
	// of the message from a log that the next leader has since rewritten.
	if t.n.reign.Load().term != request.Term {
		return raft.ErrLeadershipLost
	}
	// Heartbeats do not touch the disk, and would keep a leader that cannot
	// write in office for ever.
	if t.n.raftLog.stalled(t.n.cfg.patience()) {
		return errDiskStalled
	}
	for {
		err := redial(func() error { return t.NetworkTransport.AppendEntries(id, target, request, response) })
		if err == nil {
			return t.n.raftLog.overlap.await(request.PrevLogEntry + uint64(len(request.Entries)))
		}
		if !sleep(t.n.ctx, t.n.cfg.beat()/4) || !t.wanted(id, target, request.Term) {
			return err
		}
	}
}

func (t *transport) wanted(id raft.ServerID, target raft.ServerAddress, term uint64) bool {
	r := t.n.reign.Load()
	m, ok := t.n.members().byID(string(id))
	return ok && m.raftAddress() == target && r.leader == t.n.cfg.ID && r.term == term
}

func (t *transport) RequestVote(id raft.ServerID, target raft.ServerAddress, request *raft.RequestVoteRequest, response *raft.RequestVoteResponse) error {
	return redial(func() error { return t.NetworkTransport.RequestVote(id, target, request, response) })
}

func (t *transport) RequestPreVote(id raft.ServerID, target raft.ServerAddress, request *raft.RequestPreVoteRequest, response *raft.RequestPreVoteResponse) error {
	return redial(func() error { return t.NetworkTransport.RequestPreVote(id, target, request, response) })
}

func (t *transport) TimeoutNow(id raft.ServerID, target raft.ServerAddress, request *raft.TimeoutNowRequest, response *raft.TimeoutNowResponse) error {
	return redial(func() error { return t.NetworkTransport.TimeoutNow(id, target, request, response) })
}

// redial gets past pooled connections to a process that has since restarted.
// Raft asks for each vote only once, so one of those would cost an election.
func redial(send func() error) (err error) {
	for range pooledConns + 1 {
		if err = send(); err == nil || isTimeout(err) {
			break
		}
	}
	return err
}
