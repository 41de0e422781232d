package main

import (
	"time"

	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/internal/load"
	"strikebook/internal/local"
	"strikebook/ops/bench"
)

// killRate is the default of --rate with --kills.
const killRate = 2000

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
	var config bench.Config
	flags := cmd.Flags()
	flags.DurationVar(&config.Duration, "duration", 10*time.Second, "how long to run")
	flags.IntVar(&config.Rate, "rate", 0, "send `N` commands a second (default: flat out, or 2000 with --kills)")
	flags.IntVar(&config.Window, "window", 1024, "keep at most `N` commands unanswered")
	flags.Uint64Var(&config.Seed, "seed", 1, "the flow's `SEED`")
	flags.StringVar(&config.Scratch, "scratch", "", "put the scratch cluster under `DIR`, to measure that disk (default: the temporary directory)")
	flags.IntVar(&config.Kills, "kills", 0, "in place of --duration, kill the leader `N` times and time each failover")
	target := connect.Flags(cmd)
	cmd.Flag("cluster").Usage = "drive these nodes, `URL[,URL...]`, and not a scratch cluster (variable: STRIKEBOOK_BENCH_CLUSTER)"
	// A shell that is set up for production must not have it loaded by a bare core bench.
	cli.OwnVariable(cmd, "cluster")
	cmd.MarkFlagsMutuallyExclusive("kills", "cluster")

	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		var c *client.Client
		if len(target.URLs) > 0 {
			if c, err = target.Client(); err != nil {
				return err
			}
			defer c.Close()
		}
		if config.Kills > 0 && !flags.Changed("rate") {
			config.Rate = killRate
		}
		config.Progress = cmd.ErrOrStderr()
		result, err := bench.Run(cmd.Context(), c, config)
		if err := report(cmd)(result, err); err != nil || result.HashesAgree {
			return err
		}
		return local.ErrDisagree
	}
	return cmd
}
