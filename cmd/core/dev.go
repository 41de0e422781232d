package main

import (
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/ops/demo"
)

func devCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dev",
		Short: "Run three nodes on loopback, with a sample market, until Ctrl-C",
		Example: `  core dev --flow             keep sample trading going, to see in the console
  core dev --data ./exchange  keep the exchange from one run to the next
  core dev --port 0 --json    take free ports, and say which`,
		Args: cli.Args(),
	}
	var config demo.DevConfig
	cmd.Flags().StringVar(&config.Data, "data", "", "keep the nodes' data and logs in `DIR` (default: a scratch directory)")
	cmd.Flags().BoolVar(&config.Flow, "flow", false, "keep gentle sample trading going")
	cmd.Flags().BoolVar(&config.Empty, "empty", false, "list no sample market")
	cmd.Flags().Uint16Var(&config.Port, "port", connect.DevPort, "the first node's `PORT`; the others take the next two, FIX is 200 above each, and 0 takes free ones")
	cmd.MarkFlagsMutuallyExclusive("flow", "empty")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		config.Progress = cmd.ErrOrStderr()
		config.Ready = func(info demo.DevInfo) error { return show(cmd, info, demo.DevInfo.String) }
		return demo.Dev(cmd.Context(), config)
	}
	return cmd
}
