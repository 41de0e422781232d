package raftfsm

import (
	"context"
	"time"

	"github.com/hashicorp/raft"

	"strikebook/protocol"
)

// A handover asks the proposer, between two entries, to give up the lead.
//
// Raft's own LeadershipTransfer refuses writes while it runs, and if its
// target stalls can go on refusing them for good (hashicorp/raft#696). Here
// commands just wait in the queue, and then go to whichever node leads.
type handover struct {
	to   string
	done chan error
}

// TransferLeadership makes the given voter lead, or with an empty id any other
// that is fit to.
func (n *Node) TransferLeadership(ctx context.Context, id string) error {
	_, err := callTransfer.askLeader(ctx, n, id, n.transfer)
	return err
}

func (n *Node) transfer(ctx context.Context, id string) (nothing, error) {
	r, err := n.leading(ctx)
	if err != nil || id == n.cfg.ID {
		return nothing{}, err
	}
	heir, err := n.chooseHeir(ctx, id)
	if err != nil {
		return nothing{}, err
	}
	h := handover{to: heir, done: make(chan error, 1)}
	select {
	case n.handovers <- h:
		return nothing{}, <-h.done
	case <-r.ctx.Done():
		return nothing{}, errNotLeader
	case <-ctx.Done():
		return nothing{}, ctx.Err()
	}
}

func (n *Node) chooseHeir(ctx context.Context, id string) (string, error) {
	members := n.members()
	choice := members.voters().without(n.cfg.ID)
	if id != "" {
		m, ok := members.byID(id)
		if !ok {
			return "", errNoSuchMember(id)
		}
		if !m.Voter {
			return "", refusal(protocol.CodeConflict, "%s has no vote, so it cannot lead", id)
		}
		choice = roster{m}
	}
	heir := n.fittest(ctx, choice)
	if heir == "" && id != "" { // the one that an operator names may just be busy, or have just joined
		waiting, cancel := context.WithTimeout(ctx, n.cfg.Timeout)
		defer cancel()
		until(waiting, n.cfg.pause(), func() bool { heir = n.fittest(waiting, choice); return heir != "" })
	}
	switch {
	case heir != "":
		return heir, nil
	case id != "":
		return "", refusal(protocol.CodeConflict, "%s does not answer, or is not ready, so %s still leads", id, n.cfg.ID)
	}
	return "", refusal(protocol.CodeConflict, "no other voter is ready to lead, so %s still does", n.cfg.ID)
}

// fittest returns the member that is ready and furthest on, or nothing.
func (n *Node) fittest(ctx context.Context, members roster) (id string) {
	reports := n.canvass(ctx, members)
	for other, r := range reports {
		if r.Ready && (id == "" || outranks(other, r, id, reports[id])) {
			id = other
		}
	}
	return id
}

func (l *leadership) handOver(id string) error {
	heir, ok := l.members().byID(id)
	if !ok {
		return errNoSuchMember(id)
	}
	ctx, cancel := context.WithTimeout(l.ctx, l.cfg.Timeout)
	defer cancel()
	level := func() bool {
		r, err := l.poll(ctx, heir)
		term, index := l.raftLog.last()
		return err == nil && r.LastTerm == term && r.LastIndex == index || l.reign.ctx.Err() != nil
	}
	if !until(ctx, time.Millisecond, level) {
		return refusal(protocol.CodeConflict, "%s did not catch up within %v, so %s still leads", id, l.cfg.Timeout, l.cfg.ID)
	}
	if l.reign.ctx.Err() != nil {
		return errNotLeader
	}
	l.log.Info("handing leadership over", "to", id)
	l.routines.Go(func() {
		request := &raft.TimeoutNowRequest{RPCHeader: l.rpcHeader()}
		if err := l.transport.TimeoutNow(raft.ServerID(id), heir.raftAddress(), request, new(raft.TimeoutNowResponse)); err != nil {
			l.log.Warn("cannot hand leadership over", "to", id, "error", err)
		}
	})
	ctx, cancel = context.WithTimeout(l.ctx, l.cfg.Timeout)
	defer cancel()
	if !until(ctx, time.Millisecond, func() bool { return l.Node.reign.Load().leader == id }) {
		return uncertain(protocol.CodeUnavailable, "%s was asked to lead, and did not within %v", id, l.cfg.Timeout)
	}
	return nil
}
