package raftfsm

import (
	"context"
	"errors"
	"math"
	"sync"

	"strikebook/protocol"
	"strikebook/state"
)

// Read calls view with the machine, which holds everything that was
// acknowledged before the call, unless stale allows whatever this node has.
// Matching waits meanwhile, so view should copy what it needs and return.
func (n *Node) Read(ctx context.Context, stale bool, view func(*state.Machine)) error {
	if !stale {
		if err := n.catchUp(ctx); err != nil {
			return err
		}
	}
	n.fsm.mu.Lock()
	defer n.fsm.mu.Unlock()
	if n.fsm.broken || n.ctx.Err() != nil {
		return n.errStopped()
	}
	if !n.undisputed() {
		return n.errDisputed()
	}
	view(n.fsm.machine)
	return nil
}

// catchUp waits until this node has applied all that was committed when it was called.
func (n *Node) catchUp(ctx context.Context) error {
	if err := n.hindrance(); err != nil {
		return err
	}
	index, err := n.barriers.join(ctx, n)
	if err != nil {
		return err
	}
	wait, cancel := either(ctx, n.ctx, n.cfg.patience())
	defer cancel()
	switch {
	case n.fsm.await(wait, index) == nil && until(wait, n.cfg.pause(), n.undisputed):
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case !n.undisputed():
		return n.errDisputed()
	}
	return refusal(protocol.CodeUnavailable, "node %s is still catching up with the leader; ask another node, or allow a stale read", n.cfg.ID)
}

// barriers lets concurrent reads share the work of finding the commit index.
// A read joins the next round and never a running one, whose answer could be
// older than a write that was acknowledged before the read began.
type barriers struct {
	wanted bell
	mu     sync.Mutex
	next   *barrier
}

type barrier struct {
	done  chan struct{}
	index uint64
	err   error
}

func (bs *barriers) join(ctx context.Context, n *Node) (uint64, error) {
	bs.mu.Lock()
	if bs.next == nil {
		bs.next = &barrier{done: make(chan struct{})}
		bs.wanted.ring()
	}
	b := bs.next
	bs.mu.Unlock()
	select {
	case <-b.done:
		return b.index, b.err
	case <-n.ctx.Done():
		return 0, n.errStopped()
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

func (n *Node) runBarriers() {
	for bs := &n.barriers; bs.wanted.heard(n.ctx); {
		bs.mu.Lock()
		b := bs.next
		bs.next = nil
		bs.mu.Unlock()
		b.index, b.err = n.readIndex()
		close(b.done)
	}
}

func (n *Node) readIndex() (uint64, error) {
	ctx, cancel := context.WithTimeout(n.ctx, 2*n.cfg.patience())
	defer cancel()
	for wait := n.newLeaderWait(); ; {
		index, err := callReadIndex.askLeader(ctx, n, nothing{}, n.confirmLead)
		e, refused := errors.AsType[*protocol.Error](err)
		if err == nil || refused && !e.Unknown {
			return index, err
		}
		// Asking changes nothing, so a question that got no answer can be put again.
		if wait.again(ctx, n.reign.Load()) != nil {
			return 0, n.errNoLeader()
		}
	}
}

func (n *Node) lendReadIndex(ctx context.Context, _ nothing) (uint64, error) {
	if n.reign.Load().leader != n.cfg.ID {
		return 0, errNotLeader
	}
	return n.confirmLead(ctx, nothing{})
}

// confirmLead returns the commit index, having heard since from a majority of
// the voters that none has moved to a later term.
//
// Raft's VerifyLeader will not do: it counts non-voters, and answers to
// heartbeats that were sent before it was called.
func (n *Node) confirmLead(ctx context.Context, _ nothing) (uint64, error) {
	r, err := n.leading(ctx)
	if err != nil {
		return 0, err
	}
	index, voters := n.raft.Load().CommitIndex(), n.members().voters()
	loyal := make(chan bool, len(voters))
	for _, m := range voters {
		go func() { loyal <- n.termOf(r.ctx, m) <= r.term }()
	}
	needed := voters.quorum()
	for range voters {
		if <-loyal {
			needed--
		}
		if needed == 0 {
			return index, nil
		}
	}
	return 0, errNotLeader
}

// termOf returns a member's current term, or the highest there is if it does not say.
func (n *Node) termOf(ctx context.Context, m member) uint64 {
	if m.ID == n.cfg.ID {
		return n.raft.Load().CurrentTerm()
	}
	// Reads must not pile connections up against a member that is silent.
	if n.termCalls.enter(m.ID) {
		defer n.termCalls.leave(m.ID)
		ctx, cancel := context.WithTimeout(ctx, n.cfg.Timeout)
		defer cancel()
		if term, err := callTerm.ask(ctx, n.cfg.Peers, n.peer(m), nothing{}); err == nil {
			return term
		}
	}
	return math.MaxUint64
}

func (n *Node) term(context.Context, nothing) (uint64, error) {
	return n.raft.Load().CurrentTerm(), nil
}

// A turnstile bounds the calls that are out to each member.
type turnstile struct {
	mu     sync.Mutex
	inside map[string]int
}

func (t *turnstile) enter(id string) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.inside[id] >= 2*MaxMembers {
		return false
	}
	t.inside[id]++
	return true
}

func (t *turnstile) leave(id string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.inside[id]--; t.inside[id] == 0 {
		delete(t.inside, id)
	}
}
