package raftfsm

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/raft"

	"strikebook/internal/admin"
	"strikebook/internal/peer"
	"strikebook/protocol"
)

// AddMember makes a running node with an empty directory a member without a
// vote, and returns. Unless it is a standby, the leader gives it the vote once
// it has caught up, and then removes any member that it replaces.
//
// For a node that is a member already, it changes what differs: so it can give
// a standby the vote, or with an address, follow a member that has moved.
func (n *Node) AddMember(ctx context.Context, j admin.Joiner) error {
	_, err := callAdd.askLeader(ctx, n, j, n.add)
	return err
}

// RemoveMember takes a member out, unless those left would have no quorum.
func (n *Node) RemoveMember(ctx context.Context, id string) error {
	_, err := callRemove.askLeader(ctx, n, id, n.remove)
	return err
}

func errNoSuchMember(id string) error {
	return refusal(protocol.CodeNotFound, "no member is called %.80q; `core member list` names them", id)
}

// A change is one leader's turn at changing the members, which are committed.
type change struct {
	*Node
	reign  *reign
	roster roster
}

// changeMembers runs work when no other change is under way.
func (n *Node) changeMembers(ctx context.Context, work func(change) error) error {
	r, err := n.leading(ctx)
	if err != nil {
		return err
	}
	if err := n.changing.acquire(ctx); err != nil {
		return err
	}
	defer n.changing.release()
	members := n.members()
	switch {
	case r.ctx.Err() != nil:
		return errNotLeader
	case !slices.Equal(members, n.fsm.position().members):
		return refusal(protocol.CodeUnavailable, "an earlier change of members is not yet committed")
	}
	return work(change{Node: n, reign: r, roster: members})
}

func (n *Node) add(ctx context.Context, j admin.Joiner) (nothing, error) {
	return nothing{}, n.changeMembers(ctx, func(c change) error {
		old, known := c.roster.byID(j.ID)
		if !known && j.Address == "" {
			return errNoSuchMember(j.ID)
		}
		m := member{ID: j.ID, Address: cmp.Or(j.Address, old.Address), Voter: old.Voter, Standby: j.Standby, Replaces: old.Replaces}
		if err := checkName(m.ID, m.Address); err != nil {
			return refusal(protocol.CodeUnreadable, "%v", err)
		}
		other, err := n.meet(ctx, m.ID, m.Address)
		if err != nil {
			return refusal(protocol.CodeConflict, "the leader cannot reach %s; start it first (%v)", m.ID, err)
		}
		m.Disk = other.Disk
		if leaving, ok := c.roster.byID(j.Replaces); ok && leaving.ID != m.ID {
			m.Replaces = leaving.Disk
		} else if j.Replaces != "" && !known {
			return errNoSuchMember(j.Replaces)
		}
		if known {
			return c.amend(old, m)
		}
		return c.admit(ctx, m, other)
	})
}

func (c change) amend(old, m member) error {
	switch {
	case m.Disk != old.Disk:
		return refusal(protocol.CodeConflict, "%s is a member already, with another data directory. A node that has lost its data "+
			"has forgotten its votes; start it under a new id and run `core member replace`", m.ID)
	case m.Voter && m.Standby:
		return refusal(protocol.CodeConflict, "%s is a voter; remove it, and add a standby in its place", m.ID)
	case m == old:
		return nil
	}
	return c.put(m)
}

func (c change) admit(ctx context.Context, m member, other introduction) error {
	cluster, at := c.self.Load().Cluster, c.fsm.position()
	switch {
	case len(c.roster) >= MaxMembers:
		return refusal(protocol.CodeConflict, "the cluster has %d members, which is the most it may", MaxMembers)
	case other.Cluster != "" && other.Cluster != cluster:
		return refusal(protocol.CodeConflict, "%s belongs to cluster %s (epoch %d), and this is cluster %s (epoch %d); only a node with an empty directory can join",
			m.ID, other.Cluster, other.Epoch, cluster, at.epoch)
	// A leader sends a newcomer the log before the entry that adds it is
	// committed. If that entry is lost, the node must be able to join again.
	case !other.Empty && (other.Cluster != cluster || !other.Unadmitted):
		return refusal(protocol.CodeConflict, "%s has a journal already; only a node with an empty directory can join", m.ID)
	case other.Cluster == "" && len(other.Bootstrap) > 0:
		return refusal(protocol.CodeConflict, "%s is waiting to found a cluster of its own; start it without --bootstrap", m.ID)
	case other.Rules < at.rules:
		return refusal(protocol.CodeUnsupported, "rules version %d is in force, and %s supports only up to %d; upgrade it first", at.rules, m.ID, other.Rules)
	}
	if other.Cluster == "" {
		ctx, cancel := context.WithTimeout(ctx, c.cfg.patience())
		defer cancel()
		if _, err := callAdopt.ask(ctx, c.cfg.Peers, peer.Name{ID: m.ID, Address: m.Address}, adoption{Cluster: cluster, Disk: m.Disk, Epoch: at.epoch}); err != nil {
			return refusal(protocol.CodeUnavailable, "%s was not added: %v", m.ID, err)
		}
	}
	return c.put(m)
}

func (n *Node) remove(ctx context.Context, id string) (nothing, error) {
	return nothing{}, n.changeMembers(ctx, func(c change) error { return c.dismiss(ctx, id) })
}

func (c change) dismiss(ctx context.Context, id string) error {
	m, ok := c.roster.byID(id)
	if !ok {
		return errNoSuchMember(id)
	}
	if m.Voter {
		if err := c.checkQuorum(ctx, c.roster.without(id), "removing "+id); err != nil {
			return err
		}
	}
	if id == c.cfg.ID { // the next leader does it
		_, err := c.transfer(ctx, "")
		return cmp.Or(err, error(errNotLeader))
	}
	c.log.Info("removing a member", "member", id)
	c.raft.Load().RemoveServer(raft.ServerID(id), 0, c.cfg.Timeout)
	return c.awaitRoster(func(r roster) bool { return !slices.Contains(r, m) })
}

// checkQuorum refuses a change unless a majority of the voters after it is up now.
func (c change) checkQuorum(ctx context.Context, after roster, what string) error {
	voters := after.voters()
	if len(voters) == 0 {
		return refusal(protocol.CodeConflict, "%s would leave no voter", what)
	}
	up := c.canvass(ctx, voters)
	if len(up) >= voters.quorum() {
		return nil
	}
	return refusal(protocol.CodeConflict, "%s would lose the quorum: %d of the %d voters then must be up, and only these are: %s",
		what, voters.quorum(), len(voters), cmp.Or(strings.Join(slices.Sorted(maps.Keys(up)), ", "), "none"))
}

// put adds a member or changes it.
func (c change) put(m member) error {
	c.log.Info("setting a member", "member", m.ID, "address", m.Address, "suffrage", m.suffrage())
	add := c.raft.Load().AddNonvoter
	if m.Voter {
		add = c.raft.Load().AddVoter
	}
	add(raft.ServerID(m.ID), m.raftAddress(), 0, c.cfg.Timeout)
	return c.awaitRoster(func(r roster) bool { return slices.Contains(r, m) })
}

func (c change) awaitRoster(done func(roster) bool) error {
	ctx, cancel := context.WithTimeout(c.reign.ctx, c.cfg.patience())
	defer cancel()
	for at := c.fsm.position(); !done(at.members); at = c.fsm.position() {
		if c.fsm.await(ctx, at.index+1) != nil {
			return uncertain(protocol.CodeNoLeader, "a majority has not confirmed the change of members")
		}
	}
	c.choresDue.ring()
	return nil
}

// noteMembers is told of each configuration that this node applies.
func (n *Node) noteMembers(at *position) {
	_, included := at.members.byDisk(n.self.Load().Disk)
	if included {
		n.memberAt.Store(at.membersAt)
	}
	n.checkStillMember(at.membersAt, included)
	n.choresDue.ring()
}

// checkStillMember stops a node that was left out of a configuration committed
// after one that had it. No one sends it entries any more, so it mostly learns
// that from a report.
func (n *Node) checkStillMember(index uint64, included bool) {
	if since := n.memberAt.Load(); !included && since != 0 && index > since {
		n.retire(ErrRemoved, fmt.Sprintf("; %s can still be replayed, but to join again the node needs an empty directory", n.cfg.Dir))
	}
}
