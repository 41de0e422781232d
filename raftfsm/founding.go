package raftfsm

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"strikebook/internal/pack"
	"strikebook/internal/peer"
	"strikebook/protocol"
)

// An empty directory cannot tell a first start from a lost disk, and a node
// that has lost its disk must not vote again. So a cluster is founded only by
// all of its founders together, each of which has seen that every other is as
// new as itself. The cluster's id is a hash of their disks, which they all work
// out alike, and which no other founding can share.

// A charter is the founding of a cluster.
type charter struct {
	Cluster  string
	Founders roster
}

type founding struct {
	mu      sync.Mutex // held while the node enters a cluster
	charter atomic.Pointer[charter]
	problem atomic.Pointer[string] // what the node waits for, while it is in no cluster
}

// An introduction is what a node tells a stranger.
type introduction struct {
	Disk, Cluster string
	Epoch         uint64
	Origin        string // the point that its directory was restored to
	Bootstrap     map[string]string
	Charter       *charter // if it is a founder
	Empty         bool     // its journal has no entry
	Unadmitted    bool     // it has applied no configuration that has it as a member
	Rules         int64
}

func (n *Node) introduce(context.Context, nothing) (introduction, error) {
	n.founding.mu.Lock()
	defer n.founding.mu.Unlock()
	id := n.journal.Identity()
	return introduction{
		Disk: n.self.Load().Disk, Cluster: id.Cluster, Epoch: max(id.Epoch, n.fsm.position().epoch), Origin: id.Origin,
		Bootstrap: n.cfg.Bootstrap, Charter: n.founding.charter.Load(), Empty: n.journal.Extent().Last == 0, Rules: n.cfg.rules,
		Unadmitted: n.memberAt.Load() == 0,
	}, nil
}

func (n *Node) meet(ctx context.Context, id, address string) (introduction, error) {
	ctx, cancel := context.WithTimeout(ctx, n.cfg.Timeout)
	defer cancel()
	return callIntroduce.ask(ctx, n.cfg.Peers, peer.Name{ID: id, Address: address}, nothing{})
}

// found waits for the other founders, and starts the cluster with them.
func (n *Node) found() {
	for {
		c, problem, err := n.gatherFounders()
		if c != nil {
			err = n.enter(func() error { return n.ratify(c) })
		}
		if err != nil {
			n.stop(err)
		}
		if problem == "" {
			return
		}
		if old := n.founding.problem.Swap(&problem); *old != problem {
			n.log.Info("waiting to found the cluster", "reason", problem)
		}
		if !sleep(n.ctx, n.cfg.beat()/4) {
			return
		}
	}
}

// gatherFounders returns the charter, or what is still missing, or why this
// node can never be a founder.
func (n *Node) gatherFounders() (c *charter, problem string, err error) {
	own, _ := n.introduce(n.ctx, nothing{})
	var (
		founders roster
		problems []string
	)
	for _, id := range slices.Sorted(maps.Keys(n.cfg.Bootstrap)) {
		address, other, err := n.cfg.Bootstrap[id], own, error(nil)
		if id != n.cfg.ID {
			other, err = n.meet(n.ctx, id, address)
		}
		switch {
		case err != nil:
			problems = append(problems, fmt.Sprintf("every founder must be up, and %s is not (%v)", id, err))
		case other.Charter.names(own.Disk):
			return other.Charter, "", nil
		case other.Cluster != "" && other.Epoch >= own.Epoch:
			return nil, "", n.errLostDisk(id, other)
		case other.Cluster != "":
			problems = append(problems, fmt.Sprintf("%s at %s still runs the cluster of epoch %d; stop it", id, address, other.Epoch))
		case other.Origin != own.Origin:
			problems = append(problems, fmt.Sprintf("%s starts from %s and this node from %s; restore every founder to the same point", id, originText(other), originText(own)))
		case !maps.Equal(other.Bootstrap, own.Bootstrap):
			problems = append(problems, fmt.Sprintf("%s has another --bootstrap list; it must be the same on every founder", id))
		}
		founders = append(founders, member{ID: id, Disk: other.Disk, Address: address, Voter: true})
	}
	if len(problems) > 0 {
		return nil, strings.Join(problems, "; "), nil
	}
	hash := sha256.New()
	for _, m := range founders {
		fmt.Fprintln(hash, m.raftAddress())
	}
	return &charter{Cluster: hex.EncodeToString(hash.Sum(nil)[:8]), Founders: founders}, "", nil
}

func (c *charter) names(disk string) bool {
	if c == nil {
		return false
	}
	_, ok := c.Founders.byDisk(disk)
	return ok
}

func originText(i introduction) string {
	if i.Origin == "" {
		return "an empty directory"
	}
	return i.Origin
}

// ratify writes the charter down and acts on it. After a crash it is run again.
func (n *Node) ratify(c *charter) error {
	if n.founding.charter.Swap(c) == nil {
		packed, err := pack.Marshal(c)
		if err == nil {
			err = n.journal.Set(charterKey, packed)
		}
		if err != nil {
			n.founding.charter.Store(nil)
			return err
		}
	}
	if err := n.journal.SetCluster(c.Cluster); err != nil || !n.journal.AwaitsBootstrap() {
		return err
	}
	n.log.Info("founding a cluster", "cluster", c.Cluster, "epoch", n.journal.Identity().Epoch, "founders", len(c.Founders))
	return n.journal.Bootstrap(c.Founders.configuration())
}

// An adoption tells an empty node which cluster is about to add it.
type adoption struct {
	Cluster, Disk string
	Epoch         uint64
}

func (n *Node) adopt(_ context.Context, a adoption) (nothing, error) {
	return nothing{}, n.enter(func() error {
		id := n.journal.Identity()
		if a.Disk != n.self.Load().Disk || id.Cluster != "" || len(n.cfg.Bootstrap) > 0 || n.journal.Extent().Last > 0 {
			return refusal(protocol.CodeConflict, "node %s is not waiting to join a cluster", n.cfg.ID)
		}
		n.log.Info("joining a cluster", "cluster", a.Cluster, "epoch", a.Epoch)
		id.Cluster, id.Epoch = a.Cluster, a.Epoch
		return n.journal.SetIdentity(id)
	})
}

// enter starts Raft, once prepare has given the directory its cluster.
func (n *Node) enter(prepare func() error) error {
	n.founding.mu.Lock()
	defer n.founding.mu.Unlock()
	if n.ctx.Err() != nil {
		return n.errStopped()
	}
	if err := prepare(); err != nil {
		return err
	}
	self := *n.self.Load()
	self.Cluster = n.journal.Identity().Cluster
	n.self.Store(&self)
	if err := n.startRaft(); err != nil {
		n.stop(err)
		return err
	}
	n.founding.problem.Store(nil)
	return nil
}
