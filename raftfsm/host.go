package raftfsm

import (
	"context"
	"fmt"
	"net"

	"strikebook/internal/pack"
	"strikebook/internal/peer"
	"strikebook/protocol"
)

// A handler answers one call, whatever its types.
type handler struct {
	forStrangers bool
	answer       func(ctx context.Context, request []byte) any
}

func (c call[Q, A]) serve(h *host, forStrangers bool, answer func(context.Context, Q) (A, error)) {
	h.handlers[byte(c)] = handler{forStrangers, func(ctx context.Context, packed []byte) any {
		var (
			request Q
			out     outcome[A]
		)
		err := pack.Unmarshal(packed, &request)
		if err == nil {
			out.Answer, err = answer(ctx, request)
		}
		if err != nil {
			out.Error = asError(err)
		}
		return out
	}}
}

// host is the face that a node shows its Peers.
type host struct {
	n        *Node
	handlers map[byte]handler
}

func newHost(n *Node) *host {
	h := &host{n: n, handlers: map[byte]handler{}}
	callIntroduce.serve(h, true, n.introduce)
	callAdopt.serve(h, true, n.adopt)
	callReport.serve(h, false, n.report)
	callForward.serve(h, false, n.takeForwarded)
	callReadIndex.serve(h, false, n.lendReadIndex)
	callAdd.serve(h, false, n.add)
	callRemove.serve(h, false, n.remove)
	callTransfer.serve(h, false, n.transfer)
	callPrints.serve(h, false, n.prints)
	callTerm.serve(h, false, n.term)
	return h
}

func (h *host) Self() peer.Name { return *h.n.self.Load() }

func (h *host) Admit(from, to peer.Name) error {
	switch self := h.Self(); {
	case to.ID != self.ID:
		return fmt.Errorf("this is node %s, not %.64s", self.ID, to.ID)
	case to.Disk == "":
		return nil
	case self.Cluster != "" && from.Cluster != self.Cluster:
		mistaken := fmt.Errorf("node %s has a data directory of cluster %s, and was called by a member of cluster %.64s; "+
			"is --data the right directory, and --raft the right address?", self.ID, self.Cluster, from.Cluster)
		h.n.mistaken.Store(&mistaken)
		if h.n.foundedAlone() {
			h.n.stop(h.n.errSecondExchange(from))
		}
		return mistaken
	case to.Disk != self.Disk:
		return fmt.Errorf("this node is called %s, but it does not have that member's data directory", self.ID)
	case self.Cluster == "" || h.n.raft.Load() == nil:
		return fmt.Errorf("node %s is not in a cluster yet", self.ID)
	}
	return nil
}

func (h *host) ServeStream(use peer.Stream, conn net.Conn) {
	switch use {
	case peer.StreamRaft:
		h.n.streams.deliver(conn)
	case peer.StreamHistory:
		h.n.lendHistory(conn)
	default:
		conn.Close()
	}
}

func (h *host) HungUp(from peer.Name) {
	if from.ID == h.n.reign.Load().leader {
		h.n.suspicion.ring()
	}
}

func (h *host) Answer(ctx context.Context, stranger bool, request []byte) []byte {
	var out any = outcome[any]{Error: refusal(protocol.CodeUnsupported, "node %s does not answer that call", h.n.cfg.ID)}
	if len(request) > 0 {
		if serve, ok := h.handlers[request[0]]; ok && (serve.forStrangers || !stranger) {
			out = serve.answer(ctx, request[1:])
		}
	}
	packed, _ := pack.Marshal(out) // an answer that is empty fails at the caller
	return packed
}
