package raftfsm

import (
	"cmp"
	"context"
	"errors"
	"net"
	"slices"
	"sync"
	"time"

	"strikebook/internal/peer"
	"strikebook/protocol"
	"strikebook/state"
)

type reportRequest struct {
	Seq uint64 // asks for the chain hash there
}

// A report is what a node says of itself.
type report struct {
	Role       string
	Term       uint64
	Leaderless bool
	Ready      bool
	// The end of its log, which decides elections.
	LastTerm, LastIndex uint64

	// What it has applied.
	Index, Seq uint64
	Hash       state.Hash
	Asked      *state.Hash // the hash at the seq asked for, if it has one
	Members    []string    // the disks in the last configuration that it applied
	MembersAt  uint64      // that configuration's index

	Rules        int64
	URL          string
	Wall         int64
	ClockTrusted bool
	Backfilling  bool
	BackupAt     int64
}

func (n *Node) report(_ context.Context, request reportRequest) (report, error) {
	if n.ctx.Err() != nil {
		return report{}, n.stopping()
	}
	at := n.fsm.position()
	r := report{
		Role: n.role(), Term: n.raft.Load().CurrentTerm(), Leaderless: n.leaderless(), Ready: n.Ready() == nil,
		Index: at.index, Seq: at.seq, Hash: at.hash, MembersAt: at.membersAt,
		Rules: n.cfg.rules, URL: n.cfg.URL, Wall: int64(n.wall()), Backfilling: n.backfilling(), BackupAt: n.backupAt.Load(),
	}
	r.LastTerm, r.LastIndex = n.raftLog.last()
	_, r.ClockTrusted, _ = n.judgeClock()
	for _, m := range at.members {
		r.Members = append(r.Members, m.Disk)
	}
	if hash, ok := n.hashAt(request.Seq); ok {
		r.Asked = &hash
	}
	return r, nil
}

// pollAll asks every other member for a report, unless it still owes one.
func (n *Node) pollAll() {
	members := n.members()
	n.contacts.follow(members, n.cfg.ID)
	for _, m := range members {
		n.contacts.update(m, func(c *contact) {
			if !c.polling {
				c.polling = true
				n.routines.Go(func() {
					n.poll(n.ctx, m) //nolint:errcheck // the contact keeps it
					n.contacts.update(m, func(c *contact) { c.polling = false })
				})
			}
		})
	}
}

// poll asks one member for a report, and draws the conclusions.
func (n *Node) poll(ctx context.Context, m member) (report, error) {
	request := reportRequest{Seq: cmp.Or(n.dispute.Load(), n.fsm.position().seq)}
	timed, cancel := context.WithTimeout(ctx, n.cfg.Timeout)
	defer cancel()
	asked := time.Now()
	r, err := callReport.ask(timed, n.cfg.Peers, n.peer(m), request)
	if err != nil && !errors.Is(err, peer.ErrNotSent) && timed.Err() == nil {
		r, err = callReport.ask(timed, n.cfg.Peers, n.peer(m), request) // the connection may just have been old
	}
	if err != nil && ctx.Err() != nil {
		return r, err // the caller's haste says nothing of the member
	}
	clock := clockSample{wall: protocol.Time(r.Wall), heard: time.Now(), roundTrip: time.Since(asked)}
	v := n.compare(request.Seq, r)
	n.contacts.update(m, func(c *contact) {
		if asked.Before(c.asked) {
			return
		}
		n.logContact(c, err)
		if c.asked, c.failure = asked, err; err == nil {
			c.report, c.clock, c.verdict = r, clock, cmp.Or(v, c.verdict)
		}
	})
	if err == nil {
		n.noteBackup(r.BackupAt)
		n.checkStillMember(r.MembersAt, slices.Contains(r.Members, n.self.Load().Disk))
		n.judgeHashes()
	}
	return r, err
}

func (n *Node) logContact(c *contact, err error) {
	switch {
	case err != nil && c.failure == nil:
		n.log.Warn("a member does not answer", "member", c.member.ID, "error", err)
	case err == nil && c.failure != nil:
		n.log.Info("a member answers again", "member", c.member.ID)
	}
}

// canvass returns fresh reports, by id, from those of the members that answer
// promptly. This node's own is among them if it is asked.
func (n *Node) canvass(ctx context.Context, members roster) map[string]report {
	n.contacts.follow(n.members(), n.cfg.ID)
	ctx, cancel := context.WithTimeout(ctx, n.cfg.Timeout/2)
	defer cancel()
	var (
		mu      sync.Mutex
		polls   sync.WaitGroup
		reports = map[string]report{}
	)
	for _, m := range members {
		polls.Go(func() {
			if r, err := n.reportOf(ctx, m); err == nil {
				mu.Lock()
				defer mu.Unlock()
				reports[m.ID] = r
			}
		})
	}
	polls.Wait()
	return reports
}

func (n *Node) reportOf(ctx context.Context, m member) (report, error) {
	if m.ID == n.cfg.ID {
		return n.report(ctx, reportRequest{})
	}
	return n.poll(ctx, m)
}

func isTimeout(err error) bool {
	e, ok := errors.AsType[net.Error](err)
	return ok && e.Timeout()
}
