package raftfsm

import (
	"slices"
	"time"

	"strikebook/protocol"
)

// maxClockSkew is how far a leader's clock may be from a majority's for it to
// stamp commands.
const maxClockSkew = time.Second

// journalClock is the time that a leader stamps. It follows the wall clock,
// but while that is behind the journal it goes on from the journal's time by
// the monotonic clock, so that auctions still end.
type journalClock struct {
	base  protocol.Time
	since time.Time
}

func (c *journalClock) set(t protocol.Time) { c.base, c.since = t, time.Now() }

func (c *journalClock) read(wall protocol.Time) protocol.Time {
	// Running a thousandth slow lets the wall clock catch up in the end.
	elapsed := time.Since(c.since)
	if own := c.base.Add(elapsed - elapsed/1000); own > wall {
		return own
	}
	c.set(wall)
	return wall
}

// A clockSample is another node's wall clock as last heard. Carried forward by
// this node's monotonic clock, it exposes a jump of this node's wall clock at
// once, and not only at the next report.
type clockSample struct {
	wall      protocol.Time
	heard     time.Time
	roundTrip time.Duration // the clock may be up to this much further on
}

func (s clockSample) now() protocol.Time { return s.wall.Add(time.Since(s.heard)) }

func (n *Node) wall() protocol.Time { return protocol.TimeOf(n.cfg.Rig.Clock()) }

// judgeClock says whether the wall clock is near those of a majority of the
// voters. If not, it gives the latest time that a majority has reached: the
// journal's time cannot go back, so too late is far worse than too early.
func (n *Node) judgeClock() (now protocol.Time, trusted, known bool) {
	var room [MaxMembers]protocol.Time
	wall := n.wall()
	times, near := append(room[:0], wall), 1
	n.contacts.mu.Lock()
	quorum := n.contacts.quorum
	for _, c := range n.contacts.byID {
		if !c.member.Voter || c.clock.heard.IsZero() {
			continue
		}
		theirs := c.clock.now()
		times = append(times, theirs)
		if theirs.Add(-maxClockSkew) <= wall && wall <= theirs.Add(c.clock.roundTrip+maxClockSkew) {
			near++
		}
	}
	n.contacts.mu.Unlock()
	switch {
	case near >= quorum:
		return wall, true, true
	case len(times) < quorum:
		return 0, false, false
	}
	slices.Sort(times)
	return times[len(times)-quorum], false, true
}

func (n *Node) trustedTime() protocol.Time {
	now, _, _ := n.judgeClock()
	return now
}

func (n *Node) clocksKnown() bool {
	_, _, known := n.judgeClock()
	return known
}

// yieldToBetterClock hands over if this leader's clock is off and another's is not.
func (n *Node) yieldToBetterClock() {
	if _, trusted, known := n.judgeClock(); trusted || !known {
		return
	}
	for _, c := range n.contacts.all() {
		if c.member.Voter && c.reachable() && c.report.ClockTrusted && c.report.Ready {
			n.log.Warn("this node's clock is far from its peers', so it hands leadership over", "to", c.member.ID, "offset", n.wall().Sub(c.clock.now()))
			if _, err := n.transfer(n.ctx, c.member.ID); err == nil {
				return
			}
		}
	}
}
