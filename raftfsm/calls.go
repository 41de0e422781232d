package raftfsm

import (
	"context"
	"errors"
	"fmt"

	"strikebook/internal/admin"
	"strikebook/internal/pack"
	"strikebook/internal/peer"
	"strikebook/protocol"
)

// A call is one thing that a node can ask of another, with request Q and
// answer A. It travels as this number and Q as msgpack. Numbers are for ever,
// and fields may only be added, since releases mix during an upgrade.
type call[Q, A any] byte

type nothing struct{}

const (
	callIntroduce call[nothing, introduction]  = 1
	callAdopt     call[adoption, nothing]      = 2
	callReport    call[reportRequest, report]  = 3
	callForward   call[forwardRequest, []byte] = 4
	callReadIndex call[nothing, uint64]        = 5
	callAdd       call[admin.Joiner, nothing]  = 6
	callRemove    call[string, nothing]        = 7
	callTransfer  call[string, nothing]        = 8
	callPrints    call[uint64, entryPrints]    = 9
	callTerm      call[nothing, uint64]        = 10
)

type outcome[A any] struct {
	Answer A
	Error  *protocol.Error
}

// ask returns a *protocol.Error if the other node refused, and any other error
// if no answer came.
func (c call[Q, A]) ask(ctx context.Context, peers peer.Transport, to peer.Name, request Q) (A, error) {
	var out outcome[A]
	packed, err := pack.Marshal(request)
	if err != nil {
		return out.Answer, err
	}
	answer, err := peers.Call(ctx, to, append([]byte{byte(c)}, packed...))
	if err != nil {
		return out.Answer, err
	}
	if err := pack.Unmarshal(answer, &out); err != nil {
		return out.Answer, fmt.Errorf("the answer of node %s cannot be read: %w", to.ID, err)
	}
	if out.Error != nil {
		return out.Answer, out.Error
	}
	return out.Answer, nil
}

// askLeader has whoever leads serve a request, and waits out a change of
// leader. Local serves it if that is this node.
func (c call[Q, A]) askLeader(ctx context.Context, n *Node, request Q, local func(context.Context, Q) (A, error)) (answer A, err error) {
	for wait := n.newLeaderWait(); ; {
		r := n.reign.Load()
		if r.leader == n.cfg.ID {
			answer, err = local(ctx, request)
		} else {
			answer, err = c.askReign(ctx, n, r, request)
		}
		if !isNotLeader(err) && !errors.Is(err, peer.ErrNotSent) {
			return answer, err
		}
		if err := wait.again(ctx, r); err != nil {
			return answer, err
		}
	}
}

// askReign asks another node that leads, for as long as it is thought to.
func (c call[Q, A]) askReign(ctx context.Context, n *Node, r *reign, request Q) (answer A, err error) {
	leader, ok := n.members().byID(r.leader)
	if !ok {
		return answer, errNotLeader
	}
	ctx, cancel := either(ctx, r.lingering, 3*n.cfg.patience())
	defer cancel()
	answer, err = c.ask(ctx, n.cfg.Peers, n.peer(leader), request)
	if _, answered := errors.AsType[*protocol.Error](err); err == nil || answered || errors.Is(err, peer.ErrNotSent) {
		return answer, err
	}
	n.suspicion.ring()
	return answer, uncertain(protocol.CodeNoLeader, "the leader did not answer (%v)", err)
}
