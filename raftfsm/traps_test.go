package raftfsm

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/hashicorp/raft"

	"strikebook/internal/admin"
	"strikebook/internal/pack"
	"strikebook/internal/peer"
	"strikebook/internal/sim/rig"
	"strikebook/internal/testaid"
	"strikebook/journal"
	"strikebook/protocol"
)

func TestAnAppendLosesWhatIsAppliedAndCommitsNoFurtherThanItReaches(t *testing.T) {
	type message struct {
		prev    uint64
		entries []uint64
		commit  uint64
	}
	const applied = 10
	for _, c := range []struct{ sent, want message }{
		{message{12, []uint64{13}, 12}, message{12, []uint64{13}, 12}},
		{message{12, nil, 40}, message{12, nil, 12}},
		{message{10, []uint64{11}, 40}, message{0, []uint64{11}, 11}},
		{message{8, []uint64{9, 10, 11, 12}, 11}, message{0, []uint64{11, 12}, 11}},
		{message{3, []uint64{4, 5}, 40}, message{0, nil, 5}},
	} {
		request := &raft.AppendEntriesRequest{PrevLogEntry: c.sent.prev, LeaderCommitIndex: c.sent.commit}
		for _, index := range c.sent.entries {
			request.Entries = append(request.Entries, &raft.Log{Index: index})
		}
		trimAppend(request, applied)
		got := message{prev: request.PrevLogEntry, commit: request.LeaderCommitIndex}
		for _, e := range request.Entries {
			got.entries = append(got.entries, e.Index)
		}
		if got.prev != c.want.prev || got.commit != c.want.commit || !slices.Equal(got.entries, c.want.entries) {
			t.Errorf("%v became %v, not %v", c.sent, got, c.want)
		}
	}
}

func TestAVoteCutShortGivesNoOneTheNewTerm(t *testing.T) {
	n := startAlone(t)
	// Raft's own vote shows that the names of its keys are right.
	term := n.raft.Load().CurrentTerm()
	if stored, _ := n.journal.GetUint64([]byte(voteTermKey)); stored != term {
		t.Fatalf("the vote is stored for term %d, not %d", stored, term)
	}
	log := &raftLog{Journal: n.journal, n: n}
	if err := log.SetUint64([]byte(voteTermKey), term+1); err != nil {
		t.Fatal(err)
	}
	if stored, _ := n.journal.GetUint64([]byte(voteTermKey)); stored != term {
		t.Fatal("the term was stored before its candidate")
	}
}

// hashicorp/raft#695
func TestHeartbeatsWaitForRaftsMainLoop(t *testing.T) {
	n := newNode(Config{}.withDefaults())
	defer n.stop(errClosed)
	n.self.Store(&peer.Name{})
	receiver := newTransport(n)
	defer receiver.Close()
	receiver.SetHeartbeatHandler(func(raft.RPC) { t.Error("a heartbeat took the fast path") })

	near, far := net.Pipe()
	go n.streams.deliver(far)
	n.cfg.Peers = lonePeers{conn: near}
	go func() {
		heartbeat := &raft.AppendEntriesRequest{RPCHeader: raft.RPCHeader{Addr: []byte("n2")}, Term: 7}
		_ = receiver.NetworkTransport.AppendEntries("n1", "n1:1", heartbeat, new(raft.AppendEntriesResponse))
	}()
	select {
	case rpc := <-receiver.NetworkTransport.Consumer():
		rpc.Respond(&raft.AppendEntriesResponse{}, nil)
	case <-time.After(testaid.Patience):
		t.Fatal("the heartbeat did not reach the main loop")
	}
}

func TestASnapshotThatComesLateDoesNotTakeTheMachineBack(t *testing.T) {
	n := startAlone(t)
	if _, err := n.Snapshot(t.Context()); err != nil {
		t.Fatal(err)
	}
	old := n.newestSnapshot()
	_, file, err := n.snapshots.Open(testaid.Must(n.snapshots.List())[0].ID)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	seq := testaid.Must(n.Submit(t.Context(), tick))[0].Seq

	answer := make(chan raft.RPCResponse, 1)
	request := &raft.InstallSnapshotRequest{
		RPCHeader: raft.RPCHeader{ProtocolVersion: raft.ProtocolVersionMax, ID: []byte("n2"), Addr: []byte("n2:1")}, SnapshotVersion: 1,
		Term: old.Term + 1, LastLogIndex: old.Index, LastLogTerm: old.Term, Size: old.Bytes, Configuration: raft.EncodeConfiguration(old.Members),
	}
	n.transport.receiveSnapshot(raft.RPC{Command: request, Reader: io.LimitReader(file, old.Bytes), RespChan: answer}, request)
	if a := <-answer; a.Error != nil || !a.Response.(*raft.InstallSnapshotResponse).Success || n.Status().Seq != seq {
		t.Fatalf("it answered %+v, and went from seq %d to %d", a, seq, n.Status().Seq)
	}
}

func TestALeaderThatFreezesInMidSnapshotDoesNotHoldItsFollower(t *testing.T) {
	testaid.InVirtualTime(t, func(t *testing.T) {
		n := startAlone(t)
		body, frozen := io.Pipe()
		request := &raft.InstallSnapshotRequest{
			RPCHeader: raft.RPCHeader{ProtocolVersion: raft.ProtocolVersionMax, ID: []byte("n2"), Addr: []byte("n2:1")}, SnapshotVersion: 1,
			Term: 9, LastLogIndex: 99, LastLogTerm: 9, Size: 1 << 20, Configuration: raft.EncodeConfiguration(n.members().configuration()),
		}
		answer := make(chan raft.RPCResponse, 1)
		go n.transport.receiveSnapshot(raft.RPC{Command: request, Reader: body, RespChan: answer}, request)
		testaid.Must(frozen.Write([]byte("the first bytes")))

		time.Sleep(3 * n.cfg.patience())
		if err := n.Ready(); err != nil || n.role() != protocol.RoleLeader {
			t.Errorf("it has not stood for election since: it is a %s (%v)", n.role(), err)
		}
		// The connection may be read for the next message only once this one is over.
		testaid.Must(frozen.Write([]byte("the leader thaws")))
		if synctest.Wait(); len(answer) > 0 {
			t.Error("it answered in the middle of the message")
		}
		frozen.Close()
		if a := <-answer; a.Error == nil {
			t.Errorf("it answered %+v", a.Response)
		}
	})
}

func TestAnAppendOfAPastTermIsNotSent(t *testing.T) {
	n := startAlone(t)
	late := &raft.AppendEntriesRequest{RPCHeader: n.rpcHeader(), Term: n.Status().Term - 1}
	if err := n.transport.AppendEntries("n2", "n2:1", late, new(raft.AppendEntriesResponse)); !errors.Is(err, raft.ErrLeadershipLost) {
		t.Fatal(err)
	}
}

func TestAFailedWriteOfTheTermStopsTheNodeWhereRaftWouldPanic(t *testing.T) {
	n := startAlone(t)
	if err := n.journal.Close(); err != nil {
		t.Fatal(err)
	}
	n.transport.inject(&raft.AppendEntriesRequest{RPCHeader: n.rpcHeader(), Term: 99}, nil)
	if <-n.Done(); !errors.Is(n.Err(), journal.ErrClosed) {
		t.Fatal(n.Err())
	}
}

func FuzzAnswer(f *testing.F) {
	for number := range byte(12) {
		f.Add([]byte{number, 0xc0})
		f.Add([]byte{number, 0xdd, 0xff, 0xff, 0xff, 0xff})
	}
	f.Add(append([]byte{byte(callForward)}, testaid.Must(pack.Marshal(forwardRequest{Term: 2, Commands: tick[0].AppendPack(nil)}))...))
	f.Add(append([]byte{byte(callAdd)}, testaid.Must(pack.Marshal(admin.Joiner{ID: "n2", Address: "n2:1"}))...))
	n := startAlone(f)
	host := newHost(n)
	f.Fuzz(func(t *testing.T, request []byte) {
		var out outcome[any]
		if err := errors.Join(pack.Unmarshal(host.Answer(t.Context(), false, request), &out), n.Err()); err != nil {
			t.Fatal(err)
		}
	})
}

func TestAStrangerCanOnlyBeIntroduced(t *testing.T) {
	n := startAlone(t)
	request := append([]byte{byte(callForward)}, testaid.Must(pack.Marshal(forwardRequest{Term: n.Status().Term, Commands: tick[0].AppendPack(nil)}))...)
	for i, stranger := range []bool{true, false} {
		if newHost(n).Answer(t.Context(), stranger, request); n.Status().Seq != uint64(i) {
			t.Fatalf("with stranger %v, the seq became %d", stranger, n.Status().Seq)
		}
	}
}

var tick = []protocol.Command{{Body: &protocol.Tick{}}}

// startAlone runs a cluster of one, in real time.
func startAlone(t testing.TB) *Node {
	t.Helper()
	n := testaid.Must(Start(Config{ID: "n1", Dir: "data", Rig: rig.Rig{FS: vfs.NewMem()}, Peers: lonePeers{}, Bootstrap: map[string]string{"n1": "n1:1"}}))
	t.Cleanup(func() { _ = n.Close() })
	testaid.Eventually(t, "the node leads", func() bool { return n.Ready() == nil })
	return n
}

// lonePeers reaches no one, but through the one connection that it may have.
type lonePeers struct{ conn net.Conn }

func (lonePeers) Address() string { return "n1:1" }
func (lonePeers) Serve(peer.Host) {}
func (lonePeers) Close() error    { return nil }

func (p lonePeers) Dial(context.Context, peer.Name, peer.Stream) (net.Conn, error) {
	if p.conn == nil {
		return nil, peer.ErrNotSent
	}
	return p.conn, nil
}

func (lonePeers) Call(context.Context, peer.Name, []byte) ([]byte, error) {
	return nil, peer.ErrNotSent
}
