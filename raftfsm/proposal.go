package raftfsm

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"strikebook/internal/visible"
	"strikebook/protocol"
	"strikebook/state"
)

// Submit applies commands in order, and returns a reply for each once they are
// on disk on a majority. The error is ctx's, which leaves the outcome unknown,
// or a *protocol.Error, which says whether it is.
func (n *Node) Submit(ctx context.Context, commands []protocol.Command) ([]protocol.Reply, error) {
	return n.NewPipeline().Propose(commands).Wait(ctx)
}

// A Pipeline sends commands without waiting for those before. They are applied
// in the order proposed, and once a proposal has failed all later ones fail.
type Pipeline struct {
	n       *Node
	packFor *visible.Viewer // if set, replies are kept as msgpack
	made    atomic.Uint64

	mu       sync.Mutex
	failure  *protocol.Error // of the earliest proposal that has failed
	failedAt uint64
}

// NewPipeline returns a pipeline for one caller.
func (n *Node) NewPipeline() *Pipeline { return &Pipeline{n: n} }

// NewPackedPipeline returns a pipeline whose replies come from WaitPacked, as
// the viewer may see them. Most are then a copy of bytes that the machine has made anyway.
func (n *Node) NewPackedPipeline(v visible.Viewer) *Pipeline { return &Pipeline{n: n, packFor: &v} }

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

func (l *Pipeline) newProposal() *Proposal {
	return &Proposal{line: l, number: l.made.Add(1), buffers: spareBuffers.Get().(*buffers), done: make(chan struct{})}
}

// Propose queues commands and returns at once. It keeps nothing of them.
func (l *Pipeline) Propose(commands []protocol.Command) *Proposal {
	p := l.newProposal()
	for i := range commands {
		c := &commands[i]
		// One command that cannot be read back would stop every node.
		if err := c.Validate(); err != nil {
			return p.end(refusal(protocol.CodeUnreadable, "command %d: %v", i+1, err))
		}
		if c.Voided {
			return p.end(refusal(protocol.CodeForbidden, "command %d: only a recovery can void a command", i+1))
		}
		if p.packed = c.AppendPack(p.packed); len(p.packed) > maxProposalBytes {
			return p.end(refusal(protocol.CodeTooLarge, "the commands take over %d bytes as msgpack; send fewer at once", maxProposalBytes))
		}
		p.note(c)
	}
	return l.n.enqueue(p)
}

func (p *Proposal) note(c *protocol.Command) {
	p.count++
	p.rules = max(p.rules, state.RulesAskedFor(c))
}

func (n *Node) enqueue(p *Proposal) *Proposal {
	switch err := n.hindrance(); {
	case err != nil:
		return p.end(err)
	case p.count == 0:
		return p.end(p.doomed())
	}
	if err := n.queue.push(p); err != nil {
		return p.end(err)
	}
	return p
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

func (l *Pipeline) fail(number uint64, err *protocol.Error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.failure == nil || number < l.failedAt {
		l.failure, l.failedAt = err, number
	}
}

// doomed returns an error if an earlier proposal of the pipeline has failed.
func (p *Proposal) doomed() *protocol.Error {
	l := p.line
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.failure == nil || p.number < l.failedAt {
		return nil
	}
	return refusal(l.failure.Code, "not applied, since earlier commands failed (%s)", l.failure.Message)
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

func isClosed(ch <-chan struct{}) bool {
	select {
	case <-ch:
		return true
	default:
		return false
	}
}
