package simulation

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"strikebook/internal/admin"
	"strikebook/internal/sim"
	"strikebook/protocol"
	"strikebook/raftfsm"
)

// cast is who is meant to be in the cluster. It belongs to the goroutine that
// injects faults.
type cast struct {
	voters, standbys []*sim.Server
	leaving          map[*sim.Server]bool // may stop themselves
	full             map[*sim.Server]bool // have a full disk
	changed          chan struct{}        // closed once the last change of members is complete
}

func (c *cast) settled() bool {
	select {
	case <-c.changed:
		return true
	default:
		return c.changed == nil
	}
}

func (c *cast) dismiss(s *sim.Server) {
	c.leaving[s] = true
	c.voters = slices.DeleteFunc(slices.Clone(c.voters), func(v *sim.Server) bool { return v == s })
}

func (c *cast) String() string {
	var lines []string
	for _, s := range c.voters {
		lines = append(lines, s.ID+" "+protocol.SuffrageVoter)
	}
	for _, s := range c.standbys {
		lines = append(lines, s.ID+" "+protocol.SuffrageStandby)
	}
	slices.Sort(lines)
	return strings.Join(lines, ", ")
}

// operate now and then begins what an operator does, in the thick of the
// faults, and returns the part that takes time.
func (r *run) operate(random *rand.Rand) func(context.Context) {
	s := pick(random, r.cast.voters...)
	switch choice := random.IntN(24); {
	case choice < 3:
		return func(ctx context.Context) {
			_ = on(s, func(n *raftfsm.Node) error { _, err := n.Snapshot(ctx); return err })
		}
	case choice < 6:
		return func(ctx context.Context) {
			heir := pick(random, r.Servers()...).ID
			_ = on(s, func(n *raftfsm.Node) error { return n.TransferLeadership(ctx, heir) })
		}
	case choice > 10 || !r.cast.settled():
		return nil
	case choice == 6 && len(r.cast.standbys) == 0:
		return r.join(random, admin.Joiner{Standby: true})
	case choice == 7 && len(r.cast.voters) < 5:
		return r.join(random, admin.Joiner{})
	case choice == 8 && len(r.cast.voters) > 3:
		r.Logf("remove %s", s.ID)
		r.cast.dismiss(s)
		return r.insist(random, func(ctx context.Context, n *raftfsm.Node) error { return n.RemoveMember(ctx, s.ID) })
	case choice == 9:
		r.Logf("%s loses its disk, and is started as before", s.ID)
		// Were every founder wiped and left so, they would rightly found a new cluster.
		for gone := range r.cast.leaving {
			gone.Bootstrap = nil
			gone.Kill()
		}
		r.cast.leaving[s] = true
		s.LosePower()
		s.Wipe()
		r.restart(s)
	}
	r.cast.dismiss(s)
	return r.join(random, admin.Joiner{Replaces: s.ID})
}

func (r *run) join(random *rand.Rand, j admin.Joiner) func(context.Context) {
	s := r.Add()
	j.ID, j.Address = s.ID, s.Address()
	r.Logf("add %+v", j)
	if r.Start(s); j.Standby {
		r.cast.standbys = append(r.cast.standbys, s)
	} else {
		r.cast.voters = append(r.cast.voters, s)
	}
	return r.insist(random, func(ctx context.Context, n *raftfsm.Node) error { return n.AddMember(ctx, j) })
}

// insist repeats a request, at any node, until the members are as they should be.
func (r *run) insist(random *rand.Rand, request func(context.Context, *raftfsm.Node) error) func(context.Context) {
	want, changed := r.cast.String(), make(chan struct{})
	r.cast.changed = changed
	return func(ctx context.Context) {
		defer close(changed)
		for r.committedMembers(ctx) != want && pause(ctx, 200*time.Millisecond) {
			r.visit(ctx, random, func(ctx context.Context, n *raftfsm.Node, _ func() bool) { _ = request(ctx, n) })
		}
	}
}

// committedMembers returns the leader's members, if it could then commit an
// entry, which commits them too.
func (r *run) committedMembers(ctx context.Context) string {
	var lines []string
	if !r.atLeader(func(n *raftfsm.Node) error {
		before := n.Status()
		for _, m := range before.Members {
			lines = append(lines, m.ID+" "+m.Suffrage)
		}
		_, err := n.Submit(ctx, []protocol.Command{{Body: &protocol.Tick{}}})
		if n.Status().Term != before.Term {
			return errDown
		}
		return err
	}) {
		return ""
	}
	slices.Sort(lines)
	return strings.Join(lines, ", ")
}

// finishMembership waits for the last change, and switches off what has left.
func (r *run) finishMembership() {
	r.Await("progress: the members are "+r.cast.String(), r.cast.settled)
	for _, s := range r.Servers() {
		if n := s.Node(); r.cast.leaving[s] || n.Err() != nil {
			r.stop(s)
		}
	}
}
