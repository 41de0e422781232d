package simulation

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"strikebook/internal/flow"
	"strikebook/internal/sim"
	"strikebook/protocol"
	"strikebook/raftfsm"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed to run")
	seedCount = flag.Uint64("seeds", 4, "how many seeds to run")
)

// A run is one seed's cluster, and all that was seen of it.
type run struct {
	*sim.Cluster
	t    *testing.T
	seed uint64
	// steps orders calls and returns more finely than virtual time, which
	// stands still while anything can run.
	steps atomic.Int64

	mu   sync.Mutex
	flow *flow.Flow
	seen observations
	cast cast
}

// Each actor draws from a generator of its own, so that what one does cannot
// change what another would.
const (
	actorSettings = iota
	actorFaults
	actorOperator
	actorGambler
	actorTraders = 100
	actorReaders = 200
	actorFeeds   = 300
)

func generator(seed uint64, actor int) *rand.Rand { return rand.New(rand.NewPCG(seed, uint64(actor))) }

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func upTo(random *rand.Rand, most time.Duration) time.Duration {
	return time.Duration(random.Int64N(int64(most) + 1))
}

func TestAClusterKeepsItsPromisesUnderFaults(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*seedCount; seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			defer func() {
				if t.Failed() {
					t.Logf("again: go test ./tests/simulation -run Promises -seed %d -seeds 1 -count 20", seed)
				}
			}()
			sim.Run(t, optionsFor(seed), func(t *testing.T, c *sim.Cluster) {
				r := &run{Cluster: c, t: t, seed: seed, flow: flow.New(flow.Config{Seed: seed})}
				r.play()
				r.check()
			})
		})
	}
}

// optionsFor makes everything small, so that a short run compacts, installs
// snapshots and outruns its recent events many times.
func optionsFor(seed uint64) sim.Options {
	random := generator(seed, actorSettings)
	snapshotBytes, trailing, recent := pick[int64](random, 8<<10, 32<<10, 128<<10), pick[uint64](random, 1, 4, 32, 512), pick(random, 8, 200, 5000)
	return sim.Options{Seed: seed, Founders: pick(random, 3, 3, 3, 5), Tune: func(cfg *raftfsm.Config) {
		cfg.SnapshotBytes, cfg.TrailingEntries, cfg.Rig.FeedEvents = snapshotBytes, trailing, recent
	}}
}

// play runs the clients through the faults, and then lets all come to rest.
func (r *run) play() {
	var writers, watchers sync.WaitGroup
	trading, stopTrading := context.WithCancel(r.t.Context())
	watching, stopWatching := context.WithCancel(r.t.Context())
	defer func() { stopTrading(); stopWatching(); writers.Wait(); watchers.Wait() }()

	var busy atomic.Int32
	for i := range traders {
		busy.Add(1)
		writers.Go(func() { defer busy.Add(-1); r.trade(trading, watching, i) })
		watchers.Go(func() { r.read(watching, i) })
	}
	writers.Go(func() { r.gamble(trading) })
	for i := range feeds {
		watchers.Go(func() { r.follow(watching, i) })
	}

	r.injectFaults(watching, &watchers)
	r.heal()
	acknowledged := r.count(func(o *observations) int { return len(o.replies) })
	r.Await("progress: commands are acknowledged again", func() bool {
		return r.count(func(o *observations) int { return len(o.replies) }) > acknowledged+10
	})
	stopTrading()
	r.Await("progress: every command is acknowledged", func() bool { return busy.Load() == 0 })
	r.finishMembership()
	r.awaitTimers()
	last := r.Settle().Seq
	for i := range feeds {
		r.Await("progress: the feeds reach the end", func() bool {
			return r.count(func(o *observations) int { return int(o.feeds[i].next.Seq) }) > int(last)
		})
	}
}

func (r *run) note(record func(*observations)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	record(&r.seen)
}

func (r *run) count(what func(*observations) int) (n int) {
	r.note(func(o *observations) { n = what(o) })
	return n
}

// commands draws the next few of the workload.
func (r *run) commands(count int) []protocol.Command {
	r.mu.Lock()
	defer r.mu.Unlock()
	commands := make([]protocol.Command, count)
	for i := range commands {
		commands[i] = r.flow.Next().Command
	}
	return commands
}
