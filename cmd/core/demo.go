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
It takes a few seconds, ends by itself, and fails if any check does.`,
		Example: `  core demo
  core demo --data ./demo   leave the journals there, for replay`,
		Args: cli.Args(),
	}
	var config demo.Config
	cmd.Flags().StringVar(&config.Data, "data", "", "leave the data in this new `DIR` (default: a temporary directory)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if config.Story = cmd.OutOrStdout(); cli.JSON(cmd) {
			config.Story = cmd.ErrOrStderr()
		}
		result, err := demo.Run(cmd.Context(), config)
		if err != nil || !cli.JSON(cmd) {
			return err
		}
		return cli.WriteJSON(cmd.OutOrStdout(), result)
	}
	return cmd
}
