// Package bench is core bench: it measures a cluster's throughput, latency and
// failover under a realistic options flow.
package bench

import (
	"context"
	"errors"
	"io"
	"runtime"
	"runtime/debug"
	"time"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/load"
	"strikebook/internal/local"
)

const maxWindow = 1 << 20

// Config holds the flags of core bench.
type Config struct {
	Duration time.Duration
	Rate     int // commands a second; zero is flat out
	Window   int // commands that may be unanswered
	Seed     uint64
	Kills    int       // of a scratch cluster's leader, in place of Duration
	Scratch  string    // where a scratch cluster goes
	Progress io.Writer // is told how far the run has come, unless it is nil
}

// Run drives the cluster of c, or with a nil c a scratch cluster. The nodes of
// that are copies of this program, which must be core.
func Run(ctx context.Context, c *client.Client, config Config) (Result, error) {
	switch {
	case config.Duration <= 0 || config.Rate < 0 || config.Kills < 0 || config.Window < 1 || config.Window > maxWindow:
		return Result{}, cli.Usagef("--duration must be above zero, --rate and --kills at least zero, and --window from 1 to %d", maxWindow)
	case config.Kills > 0 && c != nil:
		return Result{}, cli.Usagef("--kills needs a scratch cluster: leave out --cluster")
	}
	// The driver's heap is tiny, so by default it would be collected all the
	// time, on the cores that a scratch cluster needs.
	defer debug.SetGCPercent(debug.SetGCPercent(400))
	r := run{Config: config, progress: cli.NewProgress(config.Progress, "acknowledged", 0)}
	defer r.progress.Done()
	if c != nil {
		return r.forDuration(ctx, c)
	}
	return r.onScratch(ctx)
}

type run struct {
	Config
	progress *cli.Progress
}

func (r run) pace() load.Pace { return load.Pace{Rate: r.Rate, Window: r.Window} }

func (r run) onScratch(ctx context.Context) (_ Result, err error) {
	// The driver is one of four processes. With more than its share of threads,
	// it spends the cluster's cores on waking them.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(max(1, runtime.GOMAXPROCS(0)/(local.Size+1))))
	cluster, err := local.Start(ctx, local.Config{Scratch: r.Scratch})
	if err != nil {
		return Result{}, err
	}
	defer func() { err = errors.Join(err, cluster.Failure(), cluster.Close()) }()
	c := cluster.Client()
	defer c.Close()
	if r.Kills > 0 {
		return r.throughKills(ctx, cluster, c)
	}
	return r.forDuration(ctx, c)
}
