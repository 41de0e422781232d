package raftfsm

import (
	"context"
	"sync"
	"sync/atomic"

	"strikebook/internal/visible"
	"strikebook/protocol"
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
