package raftfsm

import (
	"bytes"
	"context"
	"errors"
	"sync"

	"strikebook/internal/peer"
	"strikebook/internal/visible"
	"strikebook/protocol"
)

type forwardRequest struct {
	// Term keeps a request that was long delayed out of a later reign of the
	// same leader, where it would be applied after its successors.
	Term     uint64
	Commands []byte
}

// follow passes commands to the leader, for as long as it leads. With one call
// out at a time they keep their order, and batches grow with the load.
func (n *Node) follow(r *reign) {
	// If the leader has restarted, let a report find the dead connections to
	// it, and not a command, whose outcome would then be unknown.
	if leader, ok := n.members().byID(r.leader); ok {
		n.canvass(r.ctx, roster{leader})
	}
	var decoder protocol.Decoder
	for r.ctx.Err() == nil {
		if b := n.queue.take(0); len(b) > 0 {
			n.forward(r, b, &decoder)
		} else {
			n.queue.arrived.heard(r.ctx)
		}
	}
}

func (n *Node) forward(r *reign, b batch, decoder *protocol.Decoder) {
	replies, err := callForward.askReign(n.ctx, n, r, forwardRequest{Term: r.term, Commands: bytes.Join(b.packed(), nil)})
	switch {
	case err == nil:
		n.queue.settle(b, b.readReplies(replies, decoder))
	case isNotLeader(err) || errors.Is(err, peer.ErrNotSent):
		n.queue.putBack(b)
		sleep(r.ctx, n.cfg.pause())
	default:
		n.queue.settle(b, asError(err))
	}
}

func (b batch) readReplies(packed []byte, decoder *protocol.Decoder) *protocol.Error {
	for _, p := range b {
		for range p.count {
			var (
				reply protocol.Reply
				err   error
			)
			decoder.Recycle()
			if packed, err = decoder.Reply(packed, &reply); err != nil {
				return uncertain(protocol.CodeInternal, "the leader's reply cannot be read (%v)", err)
			}
			p.keep(&reply, nil)
		}
	}
	return nil
}

// takeForwarded journals a follower's commands. It reads each first: the
// follower may run a later release, and know commands that this one does not.
func (n *Node) takeForwarded(ctx context.Context, request forwardRequest) ([]byte, error) {
	if r := n.reign.Load(); r.leader != n.cfg.ID || r.term != request.Term || n.stopping() != nil {
		return nil, errNotLeader
	}
	p := n.NewPackedPipeline(visible.Viewer{Operator: true}).newProposal()
	defer p.Release()
	p.term, p.packed = request.Term, append(p.packed, request.Commands...)
	decoder := spareDecoders.Get().(*protocol.Decoder)
	defer spareDecoders.Put(decoder)
	var c protocol.Command
	for rest, err := p.packed, error(nil); len(rest) > 0; p.note(&c) {
		decoder.Recycle()
		if rest, err = decoder.Command(rest, &c); err != nil {
			return nil, refusal(protocol.CodeUnsupported, "the leader, %s, cannot read a command (%v); finish upgrading the cluster first", n.cfg.ID, err)
		}
	}
	// No wait here is long: a reign that cannot commit ends, and a queue expires.
	replies, _, err := n.enqueue(p).WaitPacked(context.WithoutCancel(ctx))
	return bytes.Clone(replies), err
}

// Decoders are shared, since each has a table of the symbols that it has seen.
var spareDecoders = sync.Pool{New: func() any { return new(protocol.Decoder) }}
