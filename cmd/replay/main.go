// Replay applies journaled commands again, to check history and to explain it.
package main

import (
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/state"
)

func main() { cli.Main(program()) }

func program() *cobra.Command {
	root := &cobra.Command{
		Use:   "replay",
		Short: "Check and explain the history of a Strikebook exchange",
		Long: `Check and explain the history of a Strikebook exchange.

DIR is a node's data directory, a backup or an extract. Replay never changes it, and its node may be running.`,
		Example: `  replay verify DIR              check every recorded hash and snapshot
  replay auction DIR 12          who got what in auction 12, and why
  replay order DIR BRK o-7       what became of one order
  replay diff DIR1 DIR2          where two nodes part ways`,
	}
	cli.AddVersion(root, state.SupportedRules)
	cobra.EnableCommandSorting = false
	root.AddCommand(
		auctionCommand(), orderCommand(), stateCommand(), whatifCommand(),
		verifyCommand(), diffCommand(),
		eventsCommand(), exportCommand(), extractCommand(), runCommand(),
	)
	return root
}
