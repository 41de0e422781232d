package raftfsm

import (
	"context"
	"sync"
	"time"

	"strikebook/protocol"
	"strikebook/state"
)

// A Proposal is some commands on their way. They share one journal entry, so
// either all are journaled or none is.
type Proposal struct {
	line            *Pipeline
	number          uint64 // its place in the line
	count, answered int
	rules           int64  // the highest rules version that a command asks for
	term            uint64 // if another node passed it on: the only term in which it may be journaled
	queued          time.Time
	*buffers

	done chan struct{}
	err  *protocol.Error
}

// buffers is a proposal's memory, which outlives it.
type buffers struct {
	packed        []byte // the commands
	replies       []protocol.Reply
	events        []protocol.Event
	packedReplies []byte
}

var spareBuffers = sync.Pool{New: func() any { return new(buffers) }}

func (p *Proposal) note(c *protocol.Command) {
	p.count++
	p.rules = max(p.rules, state.RulesAskedFor(c))
}

// keep copies a reply, whose events the machine is about to overwrite. It takes
// their msgpack too, if that is at hand.
func (p *Proposal) keep(r *protocol.Reply, packedEvents []byte) {
	p.answered++
	switch viewer := p.line.packFor; {
	case viewer == nil:
		p.replies = append(p.replies, p.copyOf(r))
	case len(packedEvents) > 0 && viewer.SeesWhole(r.Events):
		p.packedReplies = r.AppendPackWith(p.packedReplies, packedEvents)
	default:
		p.events = p.events[:0]
		seen := p.copyOf(r)
		viewer.FilterReply(&seen)
		p.packedReplies = seen.AppendPack(p.packedReplies)
	}
}

func (p *Proposal) copyOf(r *protocol.Reply) protocol.Reply {
	start, reply := len(p.events), *r
	p.events = append(p.events, r.Events...)
	reply.Events = p.events[start:len(p.events):len(p.events)]
	return reply
}

// end gives the proposal its outcome. The node must not touch it afterwards.
func (p *Proposal) end(err *protocol.Error) *Proposal {
	if p.err = err; err != nil {
		p.line.fail(p.number, err)
		if !isNotLeader(err) {
			p.line.n.metrics.refusals.WithLabelValues(string(err.Code)).Inc()
		}
	}
	close(p.done)
	return p
}

// Done is closed once Wait would not wait.
func (p *Proposal) Done() <-chan struct{} { return p.done }

// Wait returns what Submit would. The replies are the caller's to change.
func (p *Proposal) Wait(ctx context.Context) ([]protocol.Reply, error) {
	if !isClosed(p.done) {
		select {
		case <-p.done:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	if p.err != nil {
		return nil, p.err
	}
	return p.replies, nil
}

// WaitPacked is Wait for a packed pipeline. It gives the replies end to end.
func (p *Proposal) WaitPacked(ctx context.Context) (replies []byte, count int, err error) {
	if _, err := p.Wait(ctx); err != nil {
		return nil, 0, err
	}
	return p.packedReplies, p.answered, nil
}

// Release lets the node reuse the memory of the replies. It is optional, and
// does nothing to a proposal that is still on its way.
func (p *Proposal) Release() {
	const maxKeptEvents, maxKeptBytes = 16 << 10, 1 << 20
	if !isClosed(p.done) || p.buffers == nil {
		return
	}
	if b := p.buffers; cap(b.events) <= maxKeptEvents && cap(b.packedReplies) <= maxKeptBytes {
		*b = buffers{b.packed[:0], b.replies[:0], b.events[:0], b.packedReplies[:0]}
		spareBuffers.Put(b)
	}
	p.buffers = nil
}
