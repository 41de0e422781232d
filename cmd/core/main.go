// Core runs and operates a Strikebook exchange.
package main

import (
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/state"
)

func main() { cli.Main(program()) }

func program() *cobra.Command {
	root := &cobra.Command{
		Use:   "core",
		Short: "Run and operate a Strikebook options exchange",
		Example: `  core demo                  watch three nodes survive the loss of their leader
  core dev                   run a cluster with a sample market until Ctrl-C
  core send orders.jsonl     send it a command file
  core status                look at its members`,
	}
	cli.AddVersion(root, state.SupportedRules)
	cobra.EnableCommandSorting = false
	addGroup(root, "Run a cluster:",
		demoCommand(),
		devCommand(),
		initCommand(),
		serveCommand(),
	)
	addGroup(root, "Trade and look:",
		sendCommand(),
		statusCommand(),
		bookCommand(),
		ordersCommand(),
		watchCommand(),
	)
	addGroup(root, "Operate:",
		memberCommand(),
		credentialCommand(),
		readyCommand(),
		snapshotCommand(),
		backupCommand(),
		restoreCommand(),
		pruneCommand(),
		recoverCommand(),
		drillCommand(),
		benchCommand(),
	)
	root.AddCommand(watchdogCommand())
	completeValues(root)
	return root
}

func addGroup(root *cobra.Command, title string, verbs ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, verb := range verbs {
		verb.GroupID = title
		root.AddCommand(verb)
	}
}
