package main

import (
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/ops/demo"
)

func demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch three nodes lose their leader in mid-auction, and replay it",
		Long: `Start three nodes, trade, kill the leader while an auction runs, and show the
auction finishing under the new leader. Then replay the journal to the same hash.
It ends by itself within 30 seconds, and fails if any check does.`,
		Example: "  core demo",
		Args:    cli.Args(),
	}
	data := cmd.Flags().String("data", "", "leave the data in this new `DIR` (default: a temporary directory)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if !cli.JSON(cmd) {
			_, err := demo.Run(cmd.Context(), cmd.OutOrStdout(), *data)
			return err
		}
		result, err := demo.Run(cmd.Context(), cmd.ErrOrStderr(), *data)
		if err != nil {
			return err
		}
		return cli.WriteJSON(cmd.OutOrStdout(), result)
	}
	return cmd
}
