package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/incident"
)

func diffCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "diff A B",
		Short: "Find the first seq at which two histories differ",
		Long: `Find the first seq at which two histories differ, and show what differs.

The exit status is 1 if they differ. One that only ends sooner does not differ.`,
		Example: `  replay diff data/n1 data/n2`,
		Args:    cli.Args("A", "B"),
		RunE: func(cmd *cobra.Command, args []string) error {
			a, err := open(cmd, args[0])
			if err != nil {
				return err
			}
			defer a.Close()
			b, err := open(cmd, args[1])
			if err != nil {
				return err
			}
			defer b.Close()
			comparison, err := incident.Diff(cmd.Context(), a, b)
			if err != nil {
				return err
			}
			if err := show(cmd, comparison); err != nil || !comparison.Same {
				return cmp.Or(err, cli.ErrFailed)
			}
			return nil
		},
	}
}
