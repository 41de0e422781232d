package fix

import (
	"context"
	"slices"
	"time"

	"strikebook/internal/sessions"
	"strikebook/protocol"
	"strikebook/state"
)

const (
	watchSender   = "(cluster)" // no credential can have this name
	watchInterval = 250 * time.Millisecond
	// holderGrace is how long a node must be out of the leader's reach before its
	// sessions are ended. A mistake costs a reconnection, and a firm's cancel on disconnect.
	holderGrace = 2 * time.Second
)

// watch journals the end of connections that their nodes cannot: this node's
// from before a restart and, if it leads, those of members that have gone. That
// is what cancels on disconnect when a node dies. If there are none, it writes nothing.
func (d *Door) watch() {
	silentSince := map[string]time.Time{}
	for pause(d.life, watchInterval) {
		var holders []sessions.Holder
		if d.Node.Read(d.life, true, func(m *state.Machine) { holders = m.Sessions().Holders() }) != nil || len(holders) == 0 || d.Node.Ready() != nil {
			clear(silentSince)
			continue
		}
		silentSince = d.silentNodes(holders, silentSince)
		var ends []protocol.Command
		for _, h := range holders {
			if since, silent := silentSince[h.Node]; silent && time.Since(since) >= holderGrace || h.Node == d.ID && !d.holds(h.Link) {
				ends = append(ends, protocol.Command{
					Body: &protocol.Session{Firm: h.Firm, Action: protocol.SessionLost}, Via: &protocol.Via{Session: h.Name, Link: h.Link}, Sender: watchSender,
				})
			}
		}
		d.end(ends)
	}
}

// silentNodes returns since when each holder has been out of this leader's reach.
func (d *Door) silentNodes(holders []sessions.Holder, before map[string]time.Time) map[string]time.Time {
	status, silent := d.Node.Status(), map[string]time.Time{}
	for _, h := range holders {
		answers := func(m protocol.Member) bool { return m.ID == h.Node && m.Role != protocol.RoleUnreachable }
		if status.Role != protocol.RoleLeader || slices.ContainsFunc(status.Members, answers) {
			continue
		}
		if silent[h.Node] = before[h.Node]; silent[h.Node].IsZero() {
			silent[h.Node] = time.Now()
		}
	}
	return silent
}

func (d *Door) holds(link uint64) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.links[link] != nil
}

// end leaves a failure to the next round. A link that has ended meanwhile is refused.
func (d *Door) end(ends []protocol.Command) {
	if len(ends) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(d.life, d.Limits.WorkTimeout)
	defer cancel()
	replies, _ := d.Node.Submit(ctx, ends)
	for i := range replies {
		if replies[i].Error == nil {
			d.Log.Warn("ended a FIX session whose connection was lost with its node", "session", ends[i].Via.Session)
		}
	}
}
