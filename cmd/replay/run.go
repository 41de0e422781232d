package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/incident"
	"strikebook/protocol"
	"strikebook/state"
)

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run FILE|-",
		Short: "Apply a command file to a new exchange, and print the events",
		Args:  cli.Args("FILE"),
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		in := os.Stdin
		if args[0] != "-" {
			var err error
			if in, err = os.Open(args[0]); err != nil {
				return cli.Usage(err)
			}
			defer in.Close()
		}
		file, err := protocol.ReadFile(in.Name(), in)
		if err != nil {
			return cli.Usage(err)
		}
		return incident.Run(cmd.Context(), state.New(), file, cli.NewEventWriter(cmd.OutOrStdout(), cli.JSON(cmd)), func(line int, why string) {
			fmt.Fprintf(cmd.ErrOrStderr(), "%s:%d: not applied: %s\n", in.Name(), line, cli.Safe(why))
		})
	}
	return cmd
}
