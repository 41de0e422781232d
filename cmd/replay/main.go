// Replay applies journaled commands again, to check history and to explain it.
package main

import (
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
)

func main() { cli.Main(program()) }

func program() *cobra.Command {
	root := &cobra.Command{
		Use:   "replay",
		Short: "Check and explain the history of a Strikebook exchange",
	}
	cobra.EnableCommandSorting = false
	root.AddCommand(runCommand(), verifyCommand(), eventsCommand(), exportCommand())
	return root
}
