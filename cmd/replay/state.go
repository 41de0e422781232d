package main

import (
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/internal/incident"
)

func stateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "state DIR",
		Short: "Show books, complex orders, auctions and settings as they were, with nothing hidden",
		Example: `  replay state DIR --at 1200
  replay state DIR --at 2027-01-04T15:00:00Z --symbol XYZ270115C00045000`,
		Args: cli.Args("DIR"),
	}
	var at history.Point
	cmd.Flags().Var(&at, "at", "just after this command, or at this time (default: the end)")
	filter := instrumentFlags(cmd)
	depth := cmd.Flags().Int("depth", 0, "only the best `N` prices on each side (default: all)")
	return asking(cmd, func(past *incident.Past, _ []string) error {
		state, err := past.State(cmd.Context(), at, *filter, *depth)
		if err != nil {
			return err
		}
		return show(cmd, state)
	})
}
