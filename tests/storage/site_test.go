package storage

import (
	"context"
	"encoding/json"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/client"
	"strikebook/internal/admin"
	"strikebook/internal/flow"
	"strikebook/internal/history"
	"strikebook/internal/local"
	"strikebook/internal/testaid"
	"strikebook/ops/backup"
	"strikebook/protocol"
)

// site is a cluster of real processes, and its operator.
type site struct {
	*local.Cluster
	t *testing.T
}

func newSite(t *testing.T) site {
	c, err := local.New(local.Config{Program: testaid.Program(t, "core"), Scratch: t.TempDir()})
	testaid.Check(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return site{c, t}
}

// core runs a verb with --json, and reads its answer into out.
func (s site) core(out any, args ...string) {
	s.t.Helper()
	testaid.Check(s.t, json.Unmarshal([]byte(testaid.Output(s.t, "", "core", append(args, "--json")...)), out))
}

func (s site) refuses(want string, args ...string) {
	s.t.Helper()
	if r := testaid.Run(s.t, "", "core", args...); r.Status != 1 || !strings.Contains(r.Stderr, want) {
		s.t.Errorf("core %s should fail with %q: %+v", args[0], want, r)
	}
}

// trade returns the last seq that was acknowledged.
func (s site) trade(f *flow.Flow, commands int) (seq uint64) {
	c := s.Client()
	defer c.Close()
	stream := c.NewStream(client.StreamConfig{})
	for range commands {
		testaid.Check(s.t, stream.Send(s.t.Context(), f.Next().Command, func(r protocol.Reply) { seq = r.Seq }))
	}
	testaid.Check(s.t, stream.Flush(s.t.Context()))
	return seq
}

// follow keeps a backup in dir until the result is called.
func (s site) follow(dir string) (stop func()) {
	c, done := s.Client(), make(chan error)
	ctx, cancel := context.WithCancel(s.t.Context())
	go func() {
		_, err := backup.Run(ctx, c, backup.Config{To: dir, Follow: true})
		done <- err
	}()
	return func() {
		cancel()
		testaid.Check(s.t, <-done)
		c.Close()
	}
}

// turnsAway checks that a node of another cluster cannot be made a member.
func (s site) turnsAway(stranger *local.Node) {
	ctx, c := s.t.Context(), s.Client()
	defer c.Close()
	testaid.Check(s.t, stranger.Start())
	testaid.Eventually(s.t, "the stranger answers", func() bool { _, err := stranger.Status(ctx); return err == nil })
	err := c.Do(ctx, http.MethodPost, "/v1/members", admin.Joiner{ID: stranger.ID, Address: stranger.Raft}, nil)
	if err == nil || !strings.Contains(err.Error(), "cluster") {
		s.t.Errorf("adding a node of the old cluster: %v", err)
	}
}

func verified(t *testing.T, path string) history.Report {
	t.Helper()
	src, err := history.Open(nil, path)
	testaid.Check(t, err)
	defer src.Close()
	report, err := history.Verify(t.Context(), src, history.VerifyOptions{})
	testaid.Check(t, err)
	return report
}

func TestASiteIsBackedUpPrunedLostRestoredAndRecovered(t *testing.T) {
	t.Parallel()
	ctx, dir, commands := t.Context(), filepath.Join(t.TempDir(), "backup"), flow.New(flow.Config{Seed: 1})
	old := newSite(t)
	testaid.Check(t, old.Found(ctx, old.Nodes...))

	// A follower keeps up through the loss of the leader.
	stop := old.follow(dir)
	old.trade(commands, 500)
	leader, err := old.Leader(ctx)
	testaid.Check(t, err)
	leader.Kill()
	seq := old.trade(commands, 500)
	testaid.Eventually(t, "the backup has caught up", func() bool {
		m, err := history.ReadManifest(vfs.Default, dir)
		return err == nil && m.Head().Seq >= seq
	})
	stop()
	testaid.Check(t, leader.Start())
	old.trade(commands, 10)
	_, err = old.Agree(ctx)
	testaid.Check(t, err)

	// Pruning leaves a backup that can go on.
	var (
		held   backup.Result
		pruned []history.Pruned
	)
	for _, n := range old.Nodes {
		testaid.Output(t, "", "core", "snapshot", n.ID, old.Flag())
	}
	old.trade(commands, 10)
	old.core(&held, "backup", "--to", dir, old.Flag())
	testaid.Eventually(t, "every node has what the backup has", func() bool {
		return !slices.ContainsFunc(old.Nodes, func(n *local.Node) bool { s, _ := n.Status(ctx); return s.Seq < held.Seq })
	})
	old.core(&pruned, "prune", "--backup", dir, old.Flag())
	if len(pruned) != 3 || pruned[0].Dropped == 0 || verified(t, old.Nodes[0].Dir).FirstSeq != pruned[0].FirstSeq {
		t.Errorf("pruned %+v", pruned)
	}
	seq = old.trade(commands, 100)
	if old.core(&held, "backup", "--to", dir, old.Flag()); held.Seq < seq || verified(t, dir).End.Hash.String() != held.Hash {
		t.Fatalf("after seq %d the backup holds %+v", seq, held)
	}
	old.Kill()

	// Three new nodes start from it, and take no part in the old cluster's affairs.
	next := newSite(t)
	for _, n := range next.Nodes {
		var made backup.Restored
		if next.core(&made, "restore", "--from", dir, "--data", n.Dir); made.Seq != held.Seq || made.Hash != held.Hash {
			t.Fatalf("%+v from %+v", made, held)
		}
	}
	testaid.Check(t, next.Found(ctx, next.Nodes...))
	seq = next.trade(commands, 100)
	next.refuses("different histories", "backup", "--to", dir, next.Flag())
	next.refuses("nothing was pruned", "prune", "--backup", dir, next.Flag())

	// One survivor of those goes on alone.
	survivor, err := next.Leader(ctx)
	testaid.Check(t, err)
	next.refuses("in use by another process", "recover", "--data", survivor.Dir)
	next.Kill()
	var kept backup.Recovered
	next.core(&kept, "recover", "--data", survivor.Dir)
	testaid.Check(t, next.Found(ctx, survivor))
	last := next.trade(commands, 10)
	next.turnsAway(old.Nodes[(slices.Index(next.Nodes, survivor)+1)%local.Size])
	testaid.Check(t, survivor.Stop())
	if report := verified(t, survivor.Dir); kept.Seq < seq || report.End.Epoch != 3 || report.Commands < last {
		t.Errorf("%+v after seq %d: %+v", kept, seq, report)
	}
}
