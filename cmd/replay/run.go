package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/incident"
	"strikebook/state"
)

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run FILE|-",
		Short: "Apply a command file to a new exchange, and print the events",
		Example: `  replay run orders.jsonl
  replay export DIR | replay run -
  replay run --snapshot incident.extract orders.jsonl`,
		Args: cli.Args("FILE"),
	}
	snapshot := cmd.Flags().String("snapshot", "", "start from the state in this snapshot `FILE`, or at the start of this extract")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		m := state.New()
		if *snapshot != "" {
			if m, err = incident.StartingState(*snapshot); err != nil {
				return cli.Usage(err)
			}
		}
		file, name, err := cli.ReadCommands(cmd, args[0])
		if err != nil {
			return err
		}
		return incident.Run(cmd.Context(), m, file, cli.NewEventWriter(cmd.OutOrStdout(), cli.JSON(cmd)), func(line int, why string) {
			fmt.Fprintln(cmd.ErrOrStderr(), cli.Safe(fmt.Sprintf("%s:%d: not applied: %s", name, line, why)))
		})
	}
	return cmd
}
