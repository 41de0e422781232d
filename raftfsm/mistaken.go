package raftfsm

import (
	"fmt"

	"strikebook/internal/peer"
)

// How a node finds that it was started on the wrong directory, or on none.

func (n *Node) errLostDisk(id string, other introduction) error {
	return fmt.Errorf("%s already runs cluster %s (epoch %d), which was founded without the directory %s. "+
		"A node that has lost its data has forgotten its votes, and cannot take its old place as %s. "+
		"Start it on an empty directory under a new id, without --bootstrap, and run `core member replace`",
		id, other.Cluster, other.Epoch, n.cfg.Dir, n.cfg.ID)
}

// foundedAlone reports whether the node is still the only member of a cluster
// that it began from an empty directory. It had no one to ask then whether it
// had lost a disk, so it learns that only when its old peers call.
func (n *Node) foundedAlone() bool {
	c := n.founding.charter.Load()
	return c != nil && len(c.Founders) == 1 && n.journal.Identity().Origin == "" && len(n.fsm.position().members) <= 1
}

func (n *Node) errSecondExchange(caller peer.Name) error {
	return fmt.Errorf("%.64s counts this node as a member of cluster %.64s, but %s holds a second exchange that the node founded alone. "+
		"If it has lost its data, start it on an empty directory under a new id, without --bootstrap, and run `core member replace`; "+
		"if the other cluster is obsolete, stop its nodes", caller.ID, caller.Cluster, n.cfg.Dir)
}

// checkOutnumbered stops a node that another cluster calls, if most of its own
// voters have given way to one too. A call alone proves nothing: it may come from
// an obsolete node, which must not be able to stop a sound one.
func (n *Node) checkOutnumbered() {
	mistaken := n.mistaken.Load()
	if mistaken == nil || !n.forsaken() {
		return
	}
	own, _ := n.introduce(n.ctx, nothing{})
	members, strangers := n.members(), 0
	for _, m := range members.voters().without(n.cfg.ID) {
		other, err := n.meet(n.ctx, m.ID, m.Address)
		if err == nil && other.Cluster != "" && other.Cluster != own.Cluster && other.Epoch >= own.Epoch {
			strangers++
		}
	}
	if strangers >= members.quorum() {
		n.stop(fmt.Errorf("most of the voters that %s names now run another cluster: %w "+
			"If the node's own directory is lost, start it on an empty one under a new id, without --bootstrap, and run `core member replace`", n.cfg.Dir, *mistaken))
	}
}
