package drill

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"strikebook/internal/cli"
	"strikebook/internal/load"
	"strikebook/internal/local"
	"strikebook/protocol"
)

const (
	fixClass = "ZFIX"
	fixKills = 10
	// fixCall and fixFarCall expire too late for any backup's close to have delisted them.
	fixCall    = fixClass + "991218C00045000"
	fixFarCall = fixClass + "991218C00050000"
)

// fixFailover kills the leader again and again under two firms that trade with
// each other over FIX. The first also has a drop copy.
func (s *stage) fixFailover(ctx context.Context) error {
	listed, err := load.Apply(ctx, s.client, &protocol.Class{Class: fixClass}, &protocol.List{Symbols: []string{fixCall, fixFarCall}})
	if err != nil {
		return err
	}
	// New names, since a backup may hold an earlier drill's sessions.
	first, second := "Y"+rand.Text()[:3], "Z"+rand.Text()[:3]
	desks := []*fixDesk{{firm: first}, {firm: second}, {firm: first, dropCopy: true}}
	for i, desk := range desks {
		nodes := s.cluster.Running()
		if err := desk.connect(slices.Concat(nodes[i:], nodes[:i])); err != nil {
			return err
		}
		defer desk.session.Stop()
	}
	if err := s.awaitLogons(ctx, desks); err != nil {
		return err
	}
	trading, stop := context.WithCancel(ctx)
	var traders sync.WaitGroup
	for _, desk := range desks[:2] {
		traders.Go(func() { desk.trade(trading, max(s.Rate/8, 1)) })
	}
	err = s.killLeaders(ctx, desks)
	stop()
	if traders.Wait(); err != nil {
		return err
	}
	s.alsoAudit = func(dir string) error { return s.auditFIX(ctx, dir, listed, desks) }
	// Twice, since one firm's last orders may fill the other's.
	return errors.Join(s.drainFIX(ctx, desks), s.drainFIX(ctx, desks))
}

// awaitLogons comes before any trading, since a drop copy is owed nothing from
// before its first logon.
func (s *stage) awaitLogons(ctx context.Context, desks []*fixDesk) error {
	return s.cluster.Await(ctx, func() error {
		for _, desk := range desks {
			if desk.session.Logons() == 0 {
				return fmt.Errorf("FIX session %s has not logged on", desk.name())
			}
		}
		return nil
	})
}

// killLeaders first makes a leader of each session's node in turn, so that every
// kill takes at least one connection with it.
func (s *stage) killLeaders(ctx context.Context, desks []*fixDesk) error {
	for kill := range fixKills {
		if err := s.awaitReports(ctx, desks); err != nil {
			return err
		}
		leader, err := s.leadFrom(ctx, desks[kill%len(desks)])
		if err != nil {
			return err
		}
		if kill == 0 {
			s.strike()
		}
		leader.Kill()
		if err := s.restart(ctx, leader); err != nil {
			return err
		}
	}
	return s.awaitReports(ctx, desks)
}

func (s *stage) leadFrom(ctx context.Context, desk *fixDesk) (leader *local.Node, err error) {
	err = s.cluster.Await(ctx, func() (err error) {
		if leader, err = s.cluster.Leader(ctx); err != nil || leader.FIX == desk.session.Address() {
			return err
		}
		for _, node := range s.cluster.Running() {
			if node.FIX == desk.session.Address() {
				_, err = s.cluster.Core(ctx, "member", "transfer", node.ID, s.cluster.Flag())
			}
		}
		return errors.Join(err, fmt.Errorf("the leader does not hold session %s", desk.name()))
	})
	return leader, err
}

// awaitReports returns when each session has had some more.
func (s *stage) awaitReports(ctx context.Context, desks []*fixDesk) error {
	const more = 20
	for _, desk := range desks {
		target := desk.count() + more
		if err := s.cluster.Await(ctx, func() error {
			if desk.count() < target {
				return fmt.Errorf("FIX session %s gets no reports", desk.name())
			}
			return nil
		}); err != nil {
			return err
		}
	}
	return nil
}

// drainFIX asks each session a question, whose answer comes after all before it.
func (s *stage) drainFIX(ctx context.Context, desks []*fixDesk) error {
	for _, desk := range desks {
		answered := desk.ask()
		if err := s.cluster.Await(ctx, func() error {
			if !answered() {
				return fmt.Errorf("FIX session %s has not answered", desk.name())
			}
			return nil
		}); err != nil {
			return err
		}
	}
	return nil
}

// auditFIX holds each session's own tally against one node's journal.
func (s *stage) auditFIX(ctx context.Context, dir string, listed protocol.Reply, desks []*fixDesk) error {
	journal := fixJournal{}
	if _, err := replay(ctx, dir, listed.Seq+1, s.result.Seq, journal.see); err != nil {
		return err
	}
	var requests, reports, logons int
	var silence time.Duration
	for _, desk := range desks {
		lost, repeated, problems := desk.compare(journal)
		if s.result.Duplicates += repeated; lost > 0 {
			s.result.fail("FIX session %s: %d reports differ from the journal", desk.name(), lost)
		}
		for _, problem := range problems[:min(len(problems), 5)] {
			s.result.fail("FIX session %s: %s", desk.name(), problem)
		}
		requests, reports, logons = requests+len(desk.requests), reports+desk.count(), logons+desk.session.Logons()
		silence = max(silence, desk.longestSilence)
	}
	s.result.Recovery = max(s.result.Recovery, load.Millis(silence))
	s.result.note("%d leaders killed; %d FIX sessions logged on %d times, sent %s requests and tallied %s reports",
		fixKills, len(desks), logons, cli.Count(requests), cli.Count(reports))
	return nil
}
