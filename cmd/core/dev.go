package main

import (
	"math"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/internal/local"
	"strikebook/ops/demo"
)

// devFIXOffset is how far above its client port a node of core dev takes FIX sessions.
const devFIXOffset = 200

func devCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dev",
		Short: "Run three nodes on loopback, with a sample market, until Ctrl-C",
		Example: `  core dev --flow            keep sample trading going, to see in the console
  core dev --data ./exchange keep the exchange from one run to the next
  core dev --port 0 --json   take free ports, and say which`,
		Args: cli.Args(),
	}
	var dev demo.Dev
	cmd.Flags().StringVar(&dev.Dir, "data", "", "keep the nodes' data and logs in `DIR` (default: a scratch directory)")
	cmd.Flags().BoolVar(&dev.Flow, "flow", false, "keep gentle sample trading going")
	cmd.Flags().BoolVar(&dev.Empty, "empty", false, "list no sample market")
	port := cmd.Flags().Uint16("port", connect.DevPort, "the first node's `PORT`; the others take the next two, FIX is 200 above each, and 0 takes free ones")
	cmd.MarkFlagsMutuallyExclusive("flow", "empty")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *port > math.MaxUint16-devFIXOffset-local.Size+1 {
			return cli.Usagef("--port %d leaves no room for the other nodes", *port)
		}
		if *port != 0 {
			dev.Listen, dev.FIX = connect.DevAddresses(int(*port)), connect.DevAddresses(int(*port)+devFIXOffset)
		}
		dev.Warn = func(err error) { cmd.PrintErrln(cli.Safe(err.Error())) }
		dev.Ready = func(info demo.DevInfo) error {
			flag := ""
			if *port != connect.DevPort {
				flag = " --cluster " + info.Nodes[0].URL
			}
			return show(cmd, info, func(info demo.DevInfo) string { return info.Text(flag) })
		}
		return dev.Run(cmd.Context())
	}
	return cmd
}
