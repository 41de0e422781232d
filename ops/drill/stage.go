package drill

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"strikebook/client"
	"strikebook/internal/load"
	"strikebook/internal/local"
	"strikebook/protocol"
)

// A stage is the cluster and load of one drill.
type stage struct {
	Config
	cluster *local.Cluster
	spares  []*local.Node // have addresses that the load knows, and have never run
	client  *client.Client
	trader  *trader
	result  *Result
	struck  time.Time
	// alsoAudit, if a play sets it, looks at a stopped node's journal too.
	alsoAudit func(dir string) error
}

// run plays one drill. Whatever goes wrong is in the result.
func (d Drill) run(ctx context.Context, cfg Config) Result {
	result := Result{Drill: d.Name, Started: time.Now().UTC(), Problems: []string{}}
	cluster, err := local.New(local.Config{Scratch: cfg.Scratch, Partitionable: d.partitions})
	if err != nil {
		result.fail("%s", err)
		return result
	}
	s := &stage{Config: cfg, cluster: cluster, result: &result}
	if err := s.perform(ctx, d); err != nil {
		result.fail("%s", err)
	} else {
		result.Completed = true
		result.judge(d, cfg)
	}
	if len(result.Problems) > 0 && cfg.Keep {
		cluster.Keep()
		result.fail("its data and logs are in %s", cluster.Dir)
	}
	if err := cluster.Close(); err != nil {
		result.fail("%s", err)
	}
	result.Passed = len(result.Problems) == 0
	return result
}

func (s *stage) perform(ctx context.Context, d Drill) (err error) {
	if err := s.set(ctx); err != nil {
		return fmt.Errorf("setting up: %w", err)
	}
	defer s.client.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if s.trader, err = startTrader(ctx, s.cluster, s.Rate); err != nil {
		return fmt.Errorf("starting the load: %w", err)
	}
	if err := s.awaitTrading(ctx); err != nil {
		return err
	}
	if err := d.play(s, ctx); err != nil {
		return err
	}
	if err := s.cluster.AwaitReady(ctx); err != nil {
		return err
	}
	s.mended()
	if err := s.awaitTrading(ctx); err != nil {
		return err
	}
	return s.audit(ctx, s.trader.finish())
}

// set starts three nodes, on a copy of the user's backup if there is one.
func (s *stage) set(ctx context.Context) error {
	founders := s.cluster.Nodes
	for range local.Size {
		spare, err := s.cluster.Add()
		if err != nil {
			return err
		}
		s.spares = append(s.spares, spare)
	}
	if s.From != "" {
		if _, err := s.restore(ctx, s.From, founders); err != nil {
			return err
		}
	}
	if err := s.cluster.Found(ctx, founders...); err != nil {
		return err
	}
	s.client = s.cluster.Client()
	return nil
}

// strike notes the moment of the harm.
func (s *stage) strike() { s.struck, s.result.Whole = time.Now(), 0 }

// mended notes the first moment at which three nodes served again.
func (s *stage) mended() {
	s.result.Whole = cmp.Or(s.result.Whole, load.Millis(time.Since(s.struck)))
}

// awaitTrading returns when the cluster has acknowledged a quarter of a second's
// load, all of it sent after this call.
func (s *stage) awaitTrading(ctx context.Context) error {
	target := s.trader.acknowledged.Load() + int64(s.trader.pace.Window+s.Rate/4)
	return s.cluster.Await(ctx, func() error {
		if s.trader.acknowledged.Load() < target {
			return errors.New("the cluster is not acknowledging commands")
		}
		return nil
	})
}

func (s *stage) spare() *local.Node {
	node := s.spares[0]
	s.spares = s.spares[1:]
	return node
}

// destroy kills a node and removes its data.
func destroy(node *local.Node) error {
	node.Kill()
	return os.RemoveAll(node.Dir)
}

// replace brings a spare into the cluster in the place of a dead node.
func (s *stage) replace(ctx context.Context, dead *local.Node) error {
	if err := destroy(dead); err != nil {
		return err
	}
	return s.admit(ctx, "replace", dead.ID)
}

// admit starts a spare, and runs core member with its id and address after args.
func (s *stage) admit(ctx context.Context, args ...string) error {
	members, node := s.cluster.Flag(), s.spare()
	if err := node.Start("--wait-to-join"); err != nil {
		return err
	}
	if err := s.cluster.Await(ctx, func() error { _, err := node.Status(ctx); return err }); err != nil {
		return err
	}
	_, err := s.cluster.Core(ctx, append(append([]string{"member"}, args...), node.ID, node.Raft, members, patient)...)
	return err
}

// patient keeps a verb from giving up before the drill does.
const patient = "--timeout=90s"

// restore fills the nodes' directories from a backup, and returns its last seq.
func (s *stage) restore(ctx context.Context, backup string, nodes []*local.Node) (seq uint64, err error) {
	for i, node := range nodes {
		args := []string{"restore", "--from", backup, "--data", node.Dir}
		if i > 0 {
			args = append(args, fmt.Sprintf("--at=%d", seq)) // the backup may be growing
		}
		if seq, err = s.rebuild(ctx, args...); err != nil {
			return 0, err
		}
	}
	return seq, nil
}

// rebuild runs core restore or core recover, and returns the last seq that it says it kept.
func (s *stage) rebuild(ctx context.Context, args ...string) (uint64, error) {
	out, err := s.cluster.Core(ctx, append(args, "--json")...)
	if err != nil {
		return 0, err
	}
	var report struct{ Seq protocol.Opt[uint64] }
	if err := json.Unmarshal([]byte(out), &report); err != nil || !report.Seq.Set {
		return 0, fmt.Errorf("core %s did not report a seq: %s", args[0], out)
	}
	return report.Seq.Value, nil
}
