package raftfsm

import (
	"slices"
	"sync"
	"time"

	"strikebook/protocol"
)

const (
	// maxQueueBytes is about a second of work.
	maxQueueBytes = 16 << 20
	// proposalOverhead counts against that too, and so bounds their number.
	proposalOverhead = 512
	// batchBytes closes an entry. Raft counts entries, not bytes, so this is
	// what bounds its messages. A single larger proposal goes alone.
	batchBytes = 256 << 10
)

// A batch is the proposals that share one entry, or one call to the leader.
type batch []*Proposal

func (b batch) packed() [][]byte {
	parts := make([][]byte, len(b))
	for i, p := range b {
		parts[i] = p.packed
	}
	return parts
}

// queue holds proposals in order of arrival, while an earlier batch is on its way.
type queue struct {
	arrived bell

	mu      sync.Mutex
	waiting []*Proposal
	bytes   int             // of all that are not yet settled, waiting or taken
	closed  *protocol.Error // why no more are taken
}

func (p *Proposal) weight() int { return len(p.packed) + proposalOverhead }

func (q *queue) push(p *Proposal) *protocol.Error {
	q.mu.Lock()
	defer q.mu.Unlock()
	switch {
	case q.closed != nil:
		return q.closed
	case q.bytes+p.weight() > maxQueueBytes:
		return refusal(protocol.CodeOverloaded, "the node has %d MiB of commands waiting, and took none of these; send them again shortly", maxQueueBytes>>20)
	}
	p.queued = time.Now()
	q.waiting = append(q.waiting, p)
	q.bytes += p.weight()
	q.arrived.ring()
	return nil
}

// take returns all that waits, up to batchBytes. It never waits for more.
// A proposal that names a rules version comes alone, as it may be refused.
// Term is this node's own as leader, or zero.
func (q *queue) take(term uint64) (b batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	taken, size := 0, 0
	for _, p := range q.waiting {
		if len(b) > 0 && (size+len(p.packed) > batchBytes || p.rules > 0 || b[0].rules > 0) {
			break
		}
		taken++
		switch err := p.doomed(); {
		case err != nil:
			q.end(p, err)
		case p.term != 0 && p.term != term:
			q.end(p, errNotLeader)
		default:
			b, size = append(b, p), size+len(p.packed)
		}
	}
	q.waiting = slices.Delete(q.waiting, 0, taken)
	return b
}

// putBack returns a batch that came to nothing to the head of the queue.
func (q *queue) putBack(b batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting = slices.Insert(q.waiting, 0, b...)
}

// settle ends a batch that was taken.
func (q *queue) settle(b batch, err *protocol.Error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, p := range b {
		q.end(p, err)
	}
}

// drop ends the waiting proposals for which why gives an error.
func (q *queue) drop(why func(*Proposal) *protocol.Error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting = slices.DeleteFunc(q.waiting, func(p *Proposal) bool {
		err := why(p)
		if err != nil {
			q.end(p, err)
		}
		return err != nil
	})
}

func (q *queue) end(p *Proposal, err *protocol.Error) {
	q.bytes -= p.weight()
	p.end(err)
}

func (q *queue) close(why *protocol.Error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = why
}

func (q *queue) size() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.bytes
}
