package main

import (
	"time"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/ops/drill"
)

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
		ValidArgsFunction: oneOf(drillNames()...),
		Args:              cobra.ArbitraryArgs,
	}
	var config drill.Config
	flags := cmd.Flags()
	list := flags.Bool("list", false, "name the drills, and run none")
	flags.StringVar(&config.From, "from", "", "rehearse on a copy of this `BACKUP`, which is only read")
	flags.DurationVar(&config.RTO, "rto", 30*time.Second, "the longest that trading may stop")
	flags.DurationVar(&config.RPO, "rpo", 2*time.Second, "the most trading that a lost majority or site may lose")
	flags.IntVar(&config.Rate, "rate", 2000, "keep up a load of `N` commands a second")
	flags.StringVar(&config.Scratch, "scratch", "", "put the scratch clusters under `DIR` (default: the temporary directory)")
	flags.BoolVar(&config.Keep, "keep", false, "keep the data and logs of a drill that fails")
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		if *list {
			return report(cmd)(drill.List(names...))
		}
		config.Names, config.Progress = names, cmd.ErrOrStderr()
		result, err := drill.Run(cmd.Context(), config)
		if err := report(cmd)(result, err); err != nil || result.Passed {
			return err
		}
		return cli.ErrFailed
	}
	return cmd
}

func drillNames() (names []string) {
	drills, _ := drill.List() // only a name can be wrong
	for _, d := range drills {
		names = append(names, cobra.CompletionWithDesc(d.Name, d.About))
	}
	return names
}
