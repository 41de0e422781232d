package main

import (
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/internal/incident"
)

func extractCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "extract [DIR] --out FILE",
		Short: "Cut a window of history into one small file that every verb reads",
		Long: `Cut a window of history, and the state just before it, into one small file that every verb reads.

With no DIR it reads a running cluster, which takes an operator's credential.`,
		Example: `  replay extract DIR --from 1200 --to 1300 --out incident.extract
  replay extract --cluster http://127.0.0.1:7001 --auction 12 --out auction-12.extract`,
		Args: cli.Args("[DIR]"),
	}
	out := cmd.Flags().StringP("out", "o", "", "the `FILE` to write")
	addOverwriteFlag(cmd)
	window := windowFlags(cmd)
	auction := cmd.Flags().Int64("auction", 0, "the window of auction `N`, in place of --from and --to")
	cmd.MarkFlagsMutuallyExclusive("auction", "from")
	cmd.MarkFlagsMutuallyExclusive("auction", "to")
	cluster := connect.Flags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *out == "" || *out == "-" {
			return cli.Usagef("name the file to write with --out")
		}
		past, done, err := openEither(cmd, cluster, args)
		if err != nil {
			return err
		}
		defer done()
		if cmd.Flags().Changed("auction") {
			if *window, err = past.AuctionWindow(cmd.Context(), *auction); err != nil {
				return err
			}
		}
		extract, err := past.Extract(cmd.Context(), *window, *out)
		if err != nil {
			return err
		}
		return show(cmd, extract)
	}
	return cmd
}

// openEither opens the path in args, or with none the history of the cluster.
func openEither(cmd *cobra.Command, cluster *connect.Options, args []string) (past *incident.Past, done func(), err error) {
	if len(args) > 0 {
		past, err = open(cmd, args[0])
		return past, func() { past.Close() }, err
	}
	c, err := cluster.Client()
	if err != nil {
		return nil, nil, err
	}
	if past, err = incident.Over(connect.History(cmd.Context(), c, "")); err != nil {
		c.Close()
		return nil, nil, err
	}
	return configured(cmd, past), c.Close, nil
}
