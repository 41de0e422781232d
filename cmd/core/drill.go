package main

import (
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/ops/drill"
)

const maxDrillRate = 100_000

func drillCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "drill [NAME...]",
		Short: "Rehearse disasters on a scratch cluster, and measure the recovery",
		Long: `Run each drill, or the named ones, on three real processes under load in a scratch
directory. Afterwards every node's journal is audited against what the client was
told. The exit status is 1 if a promise is broken or an objective is missed.`,
		Example: `  core drill --list
  core drill leader-killed lost-site
  core drill --from /backups/exchange --rto 1m --rpo 2s --json > audit.json`,
		ValidArgs: drill.Names(),
		Args:      cobra.ArbitraryArgs,
	}
	var options drill.Options
	flags := cmd.Flags()
	list := flags.Bool("list", false, "name the drills, and run none")
	flags.StringVar(&options.From, "from", "", "rehearse on a copy of this `BACKUP`, which is only read")
	flags.DurationVar(&options.RTO, "rto", 30*time.Second, "the longest that trading may stop")
	flags.DurationVar(&options.RPO, "rpo", 2*time.Second, "the most trading that a lost majority or site may lose")
	flags.IntVar(&options.Rate, "rate", 2000, "keep up a load of `N` commands a second")
	flags.StringVar(&options.Scratch, "scratch", "", "put the scratch clusters under `DIR` (default: the temporary directory)")
	flags.BoolVar(&options.Keep, "keep", false, "keep the data and logs of a drill that fails")
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		drills, err := drill.Pick(names)
		switch {
		case err != nil:
			return cli.Usage(err)
		case *list:
			return show(cmd, drills, drill.ListText)
		case options.RTO <= 0 || options.RPO < 0 || options.Rate < 1 || options.Rate > maxDrillRate:
			return cli.Usagef("--rto must be above zero, --rpo at least zero, and --rate from 1 to %d", maxDrillRate)
		case options.From != "":
			if _, err := history.OpenBackup(vfs.Default, options.From); err != nil {
				return cli.Usagef("--from: %w", err)
			}
		}
		report, err := drill.RunAll(cmd.Context(), drills, options, func(d drill.Drill) { cmd.PrintErrf("%s: %s\n", d.Name, d.About) })
		if err != nil {
			return err
		}
		if err := show(cmd, report, drill.Report.String); err != nil || report.Passed {
			return err
		}
		return cli.ErrFailed
	}
	return cmd
}
