package raftfsm

import (
	"errors"
	"io"
	"time"

	"github.com/hashicorp/raft"
)

// receive passes other nodes' messages to Raft, after taking out of them what
// Raft would mishandle.
func (t *transport) receive() {
	for {
		select {
		case rpc := <-t.NetworkTransport.Consumer():
			switch request := rpc.Command.(type) {
			case *raft.AppendEntriesRequest:
				trimAppend(request, t.n.fsm.position().index)
			case *raft.RequestVoteRequest:
				t.vouchFor(&request.RPCHeader, request.LastLogTerm, request.LastLogIndex)
				// Raft hears no candidate but its leader, or one that the leader has handed over to.
				request.LeadershipTransfer = request.LeadershipTransfer || t.n.beatenBy() != ""
			case *raft.RequestPreVoteRequest:
				t.vouchFor(&request.RPCHeader, request.LastLogTerm, request.LastLogIndex)
				if leader := t.n.beatenBy(); leader != "" {
					request.Addr = []byte(leader) // a pre-vote is not recorded
				}
			case *raft.InstallSnapshotRequest:
				t.receiveSnapshot(rpc, request)
				continue
			}
			t.pass(rpc)
		case <-t.n.ctx.Done():
			return
		}
	}
}

func (t *transport) pass(rpc raft.RPC) {
	select {
	case t.rpcs <- rpc:
	case <-t.n.ctx.Done():
	}
}

// inject gives Raft a message as if from outside, and returns its answer.
func (t *transport) inject(request any, body io.Reader) raft.RPCResponse {
	answer := make(chan raft.RPCResponse, 1)
	t.pass(raft.RPC{Command: request, Reader: body, RespChan: answer})
	select {
	case a := <-answer:
		return a
	case <-t.n.ctx.Done():
		return raft.RPCResponse{Error: raft.ErrRaftShutdown}
	}
}

// trimAppend drops what this node has applied already. That is committed, so
// it matches any leader's log. Raft would look for it in a log that may have
// been compacted, refuse, and be sent snapshot after snapshot (hashicorp/raft#697).
func trimAppend(request *raft.AppendEntriesRequest, applied uint64) {
	// Raft would commit up to the end of its own log, which may be a stale
	// tail that this message says nothing of.
	request.LeaderCommitIndex = min(request.LeaderCommitIndex, request.PrevLogEntry+uint64(len(request.Entries)))
	if request.PrevLogEntry <= applied {
		request.Entries = request.Entries[min(applied-request.PrevLogEntry, uint64(len(request.Entries))):]
		request.PrevLogEntry, request.PrevLogTerm = 0, 0
	}
}

// vouchFor gets a hearing for a candidate whose log is ahead of this node's.
//
// Raft refuses any candidate that is no voter in this node's configuration. But
// that may be stale, and a newly promoted member with the longest log may be the
// only one that can win: then no one would ever lead. Raft uses the id for that
// test alone, and records the vote by address, so any voter's id will do.
func (t *transport) vouchFor(candidate *raft.RPCHeader, lastTerm, lastIndex uint64) {
	term, index := t.n.raftLog.last()
	if voters := t.n.members().voters(); len(voters) > 0 && (lastTerm > term || lastTerm == term && lastIndex > index) {
		candidate.ID = []byte(voters[0].ID)
	}
}

// receiveSnapshot installs a snapshot, unless it holds nothing new, as one that
// was long delayed may not. Raft would take the machine back to it.
func (t *transport) receiveSnapshot(rpc raft.RPC, request *raft.InstallSnapshotRequest) {
	// A snapshot of this node's own that finished later would pass for the newer.
	if t.n.snapshotting.acquire(t.n.ctx) != nil {
		return
	}
	defer t.n.snapshotting.release()

	// A heartbeat has Raft check the term, and finish what came before.
	heard, ok := t.inject(&raft.AppendEntriesRequest{RPCHeader: request.RPCHeader, Term: request.Term}, nil).Response.(*raft.AppendEntriesResponse)
	if !ok {
		return
	}
	term, held := t.n.raftLog.termAt(request.LastLogIndex)
	if request.LastLogIndex <= t.n.fsm.position().index || held && term == request.LastLogTerm {
		t.n.routines.Go(func() {
			_, err := io.Copy(io.Discard, rpc.Reader)
			rpc.Respond(&raft.InstallSnapshotResponse{RPCHeader: heard.RPCHeader, Term: heard.Term, Success: heard.Success}, err)
		})
		return
	}
	t.install(rpc, request)
}

var errSnapshotStalled = errors.New("the leader stopped sending its snapshot")

// install has Raft take a snapshot. Raft reads it on its main loop and sets no
// deadline, so a leader that froze part way would keep this node from voting.
func (t *transport) install(rpc raft.RPC, request *raft.InstallSnapshotRequest) {
	body, feed := io.Pipe()
	defer body.Close()
	answer := make(chan raft.RPCResponse, 1)
	t.n.routines.Go(func() {
		_, err := io.Copy(feed, watchedReader{rpc.Reader, t.n.cfg.patience(), func() { feed.CloseWithError(errSnapshotStalled) }})
		feed.CloseWithError(err)
		// What follows the answer on this connection is read as the next message.
		_, _ = io.Copy(io.Discard, rpc.Reader)
		rpc.RespChan <- <-answer
	})
	answer <- t.inject(request, body)
}

// A watchedReader calls stalled when one read has waited too long.
type watchedReader struct {
	from     io.Reader
	patience time.Duration
	stalled  func()
}

func (r watchedReader) Read(p []byte) (int, error) {
	defer time.AfterFunc(r.patience, r.stalled).Stop()
	return r.from.Read(p)
}
