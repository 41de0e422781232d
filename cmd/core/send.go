package main

import (
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/ops/send"
)

func sendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "send FILE|-",
		Short: "Send a command file exactly once, and print the events",
		Long: `Send a command file in order and exactly once, through any failover. The whole
file is read first: a line that cannot be read stops the run before anything is
sent. A line's "after" is waited out, and its "at" is ignored.`,
		Example: `  core send orders.jsonl
  core send day.jsonl --quiet --stream monday    run it again to go on where it stopped
  echo '{"type":"halt","class":"XYZ"}' | core send -`,
		Args:              cli.Args("FILE"),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault),
	}
	var config send.Config
	cmd.Flags().StringVar(&config.Stream, "stream", "", "skip what the stream of this `NAME` has already applied of the file")
	quiet := cmd.Flags().BoolP("quiet", "q", false, "print no events")
	return connect.Verb(cmd, func(c *client.Client, args []string) (err error) {
		if config.File, config.Name, err = cli.ReadCommands(cmd, args[0]); err != nil {
			return err
		}
		signal.Ignore(syscall.SIGPIPE) // or a closed pipe would end the run in mid-file
		if config.Progress = cmd.ErrOrStderr(); !*quiet {
			config.Events, config.JSON = cmd.OutOrStdout(), cli.JSON(cmd)
		}
		summary, err := send.Run(cmd.Context(), c, config)
		if err == nil {
			cmd.PrintErrln(summary)
		}
		return err
	})
}
