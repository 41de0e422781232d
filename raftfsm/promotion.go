package raftfsm

import "slices"

// advanceMembers takes the next step, if one is due, of a join or a replacement.
// All that it needs is in the roster, so a new leader goes on where the last left off.
func (n *Node) advanceMembers() {
	for _, m := range n.members() {
		leaving, replacing := n.members().byDisk(m.Replaces)
		var step func(change) error
		switch {
		case !m.Voter && !m.Standby && n.caughtUp(m):
			step = func(c change) error { return c.promote(m) }
		case replacing && (m.Voter || m.Standby) && n.caughtUp(m) && !n.backfills(m):
			step = func(c change) error { return c.dismiss(n.ctx, leaving.ID) }
		default:
			continue
		}
		if err := n.changeMembers(n.ctx, step); err != nil && !isNotLeader(err) {
			n.log.Warn("a change of members must wait", "member", m.ID, "reason", err)
			sleep(n.ctx, n.cfg.Timeout)
		}
	}
}

func (c change) promote(m member) error {
	if !slices.Contains(c.roster, m) {
		return nil // an operator changed it meanwhile
	}
	m.Voter = true
	if err := c.checkQuorum(c.ctx, append(c.roster.without(m.ID), m), "giving "+m.ID+" the vote"); err != nil {
		return err
	}
	return c.put(m)
}

// caughtUp reports whether a member has applied all that this node had a moment
// ago, and got the same hash.
func (n *Node) caughtUp(m member) bool {
	const slackEntries = 64
	if m.ID == n.cfg.ID {
		return true
	}
	at := n.fsm.position()
	if c := n.contacts.get(m.ID); !c.reachable() {
		return false
	}
	r, err := n.poll(n.ctx, m)
	return err == nil && r.MembersAt == at.membersAt && r.Index+slackEntries >= at.index && n.contacts.get(m.ID).verdict.agrees
}

func (n *Node) backfills(m member) bool {
	if m.ID == n.cfg.ID {
		return n.backfilling()
	}
	return n.contacts.get(m.ID).report.Backfilling
}
