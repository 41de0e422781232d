// Package demo holds the two ways to meet the exchange: a short narrated
// failover that checks itself, and a local cluster to develop against.
package demo

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/internal/load"
	"strikebook/internal/local"
	"strikebook/internal/sample"
	"strikebook/protocol"
)

// timeLimit only ends a demo that is stuck: it takes seconds.
const timeLimit = 2 * time.Minute

// Config holds the flags of core demo.
type Config struct {
	Data  string    // a new directory; empty for a temporary one
	Story io.Writer // takes the narration, unless it is nil
}

// Result is what the demo showed.
type Result struct {
	Data     string      `json:"data"`
	Killed   string      `json:"killed"`
	Failover load.Millis `json:"failover_ms"`
	Auction  int64       `json:"auction"`
	Seq      uint64      `json:"seq"`
	Hash     string      `json:"hash"`
}

// A show is one run of the demo.
type show struct {
	Result
	out     io.Writer
	steps   int
	cluster *local.Cluster
	client  *client.Client
	listed  time.Time // fixes the sample's expiries
	series  sample.Series

	started protocol.Event // of the auction
	victim  *local.Node
	deadAt  time.Time // by when the victim was gone
}

// Run plays the demo on copies of this program, which must be core. It leaves
// its data, and no process.
func Run(ctx context.Context, cfg Config) (_ Result, err error) {
	dir := cfg.Data
	if dir == "" {
		if dir, err = os.MkdirTemp("", "strikebook-demo-"); err != nil {
			return Result{}, err
		}
	} else if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return Result{}, cli.Usagef("%s is not empty; the demo starts a new exchange", dir)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, timeLimit, fmt.Errorf("it was not over after %s", timeLimit))
	defer cancel()
	s := &show{out: cmp.Or(cfg.Story, io.Discard), Result: Result{Data: dir}}
	if s.cluster, err = local.New(local.Config{Dir: dir}); err != nil {
		return Result{}, err
	}
	defer func() { err = errors.Join(err, s.cluster.Close()) }()
	s.client = s.cluster.Client()
	defer s.client.Close()

	for _, step := range []func(context.Context) error{
		s.start, s.trade, s.restSpreads, s.failOverInAuction, s.rejoin, s.replay,
	} {
		if err := step(ctx); err != nil {
			return s.Result, fmt.Errorf("%w\nThe nodes' logs are in %s", errors.Join(err, s.cluster.Failure()), dir)
		}
	}
	s.suggest()
	return s.Result, nil
}

func (s *show) step(format string, args ...any) {
	if s.steps++; s.steps > 1 {
		fmt.Fprintln(s.out)
	}
	fmt.Fprintf(s.out, "%d. %s\n", s.steps, fmt.Sprintf(format, args...))
}

func (s *show) say(format string, args ...any) {
	fmt.Fprintf(s.out, "   %s\n", fmt.Sprintf(format, args...))
}

func (s *show) start(ctx context.Context) error {
	s.step("Three nodes start, each a process with its own journal.")
	if err := s.cluster.Found(ctx, s.cluster.Nodes...); err != nil {
		return err
	}
	leader, err := s.cluster.Leader(ctx)
	if err != nil {
		return err
	}
	s.listed = time.Now()
	s.series = sample.Symbols(s.listed)
	if _, err := listMarket(ctx, s.client, s.listed); err != nil {
		return err
	}
	s.say("%s leads. Options on %s are listed, and three market-makers quote them.", leader.ID, sample.Class)
	return nil
}

func (s *show) rejoin(ctx context.Context) error {
	s.step("%s starts again and catches up. Each node hashes every command and event.", s.victim.ID)
	if err := s.victim.Start(); err != nil {
		return err
	}
	statuses, err := s.cluster.Agree(ctx)
	if err != nil {
		return err
	}
	for _, status := range statuses {
		s.say("%s  %-8s  seq %d  hash %s", status.ID, status.Role, status.Seq, cli.ShortHash(status.Hash))
	}
	s.Seq, s.Hash = statuses[0].Seq, statuses[0].Hash
	return s.checkSpreads(ctx)
}

func (s *show) replay(ctx context.Context) error {
	s.step("The cluster stops. The journal of %s, the node that died, is replayed from the start.", s.victim.ID)
	if err := s.cluster.Stop(); err != nil {
		return err
	}
	source, err := history.Open(nil, s.victim.Dir)
	if err != nil {
		return err
	}
	defer source.Close()
	report, err := history.Verify(ctx, source, history.VerifyOptions{})
	if err != nil {
		return err
	}
	hash := hex.EncodeToString(report.End.Hash[:])
	s.say("%-12s  seq %d  hash %s", "replay", report.End.Seq, cli.ShortHash(hash))
	if report.End.Seq != s.Seq || hash != s.Hash {
		return fmt.Errorf("the replay differs from the cluster, which ended at seq %d with hash %s", s.Seq, s.Hash)
	}
	s.say("It is the same, bit for bit.")
	return nil
}

func (s *show) suggest() {
	replay, dir := invocation("replay"), shellWord(s.victim.Dir)
	fmt.Fprintf(s.out, "\nEvery check passed. To try next, on the data that is left:\n%s", suggestions(
		fmt.Sprintf("%s auction %s %d", replay, dir, s.Auction), "who got what, and why",
		replay+" events "+dir, "all that happened",
		replay+" verify "+dir, "check the journal again",
		invocation("core")+" dev --data "+shellWord(s.Data), "reopen it, with a console",
	))
}
