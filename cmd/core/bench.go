package main

import (
	"context"
	"errors"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/ops/load"
	"strikebook/ops/local"
)

const (
	maxWindow = 1 << 20
	// killRate is the load behind --kills, unless --rate says otherwise.
	killRate = 2000
)

func benchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure throughput, latency and failover",
		Long: `Drive a scratch cluster of three processes with a realistic options flow: mostly
quotes, then orders, cancels, spreads and auctions. Latency runs from when each
command was due to be sent, so stalls count. At the end the hashes must agree.

With --cluster it drives that cluster instead, whose journal then holds the run
for ever, in the class ` + load.BenchClass + `.`,
		Example: `  core bench                              flat out for ten seconds
  core bench --rate 50000 --duration 1m   at a fixed rate
  core bench --window 1                   one command at a time
  core bench --kills 20                   time twenty failovers`,
		Args: cli.Args(),
	}
	var (
		bench   load.Bench
		scratch local.Config
		flags   = cmd.Flags()
	)
	flags.DurationVar(&bench.Duration, "duration", 10*time.Second, "how long to run")
	flags.IntVar(&bench.Rate, "rate", 0, "send `N` commands a second (default: flat out)")
	flags.IntVar(&bench.Window, "window", 1024, "keep at most `N` commands unanswered")
	flags.Uint64Var(&bench.Seed, "seed", 1, "the flow's `SEED`")
	flags.StringVar(&scratch.Scratch, "scratch", "", "put the scratch cluster under `DIR`, to measure that disk (default: the temporary directory)")
	kills := flags.Int("kills", 0, "in place of --duration, kill the leader `N` times and time each failover")
	target := connect.Flags(cmd)
	cmd.Flag("cluster").Usage = "drive these nodes, `URL[,URL...]`, and not a scratch cluster"
	// A shell that is set up for production must not have it loaded by a bare core bench.
	cli.RenameVariable(cmd, "cluster", "BENCH_CLUSTER")
	cmd.MarkFlagsMutuallyExclusive("kills", "cluster")

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if bench.Duration <= 0 || bench.Rate < 0 || *kills < 0 || bench.Window < 1 || bench.Window > maxWindow {
			return cli.Usagef("--duration must be above zero, --rate and --kills at least zero, and --window from 1 to %d", maxWindow)
		}
		if *kills > 0 && !flags.Changed("rate") {
			bench.Rate = killRate
		}
		// The driver's heap is tiny, so by default it would be collected all the
		// time, on the cores that a scratch cluster needs.
		debug.SetGCPercent(400)
		bench.Progress = cli.NewProgress(cmd.ErrOrStderr(), "acknowledged", 0)
		result, err := runBench(cmd.Context(), bench, target, scratch, *kills)
		bench.Progress.Done()
		if err != nil {
			return err
		}
		if err := show(cmd, result, (*load.Result).String); err != nil || result.HashesAgree {
			return err
		}
		return local.ErrDisagree
	}
	return cmd
}

func runBench(ctx context.Context, bench load.Bench, target *connect.Options, scratch local.Config, kills int) (_ *load.Result, err error) {
	if len(target.URLs) > 0 {
		c, err := target.Client()
		if err != nil {
			return nil, err
		}
		defer c.Close()
		return bench.Run(ctx, c)
	}
	// The driver is one of four processes. With more than its share of threads,
	// it spends the cluster's cores on waking them.
	runtime.GOMAXPROCS(max(1, runtime.GOMAXPROCS(0)/(local.Size+1)))
	cluster, err := local.Start(ctx, scratch)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, cluster.Failure(), cluster.Close()) }()
	if kills > 0 {
		return bench.RunKills(ctx, cluster, kills)
	}
	c := cluster.Client()
	defer c.Close()
	return bench.Run(ctx, c)
}
