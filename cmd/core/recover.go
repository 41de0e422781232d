package main

import (
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/ops/backup"
)

func recoverCommand() *cobra.Command {
	var (
		config backup.RecoverConfig
		void   []uint
	)
	cmd := &cobra.Command{
		Use:   "recover --data DIR",
		Short: "Start a new cluster from one survivor of a lost majority",
		Long: `Turn a stopped node's directory into the start of a new cluster, in a new epoch,
and say what may have been lost. All of its history is kept. Use it only when a
majority is gone for good, or a command crashes every node: the old members can
never rejoin. With several survivors, --dry-run shows which has the most,
and names any command that must be voided.`,
		Example: `  core recover --data n1 --dry-run
  core recover --data n1
  core recover --data n1 --void 140213`,
		Args: cli.Args(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			for _, seq := range void {
				config.Void = append(config.Void, uint64(seq))
			}
			return report(cmd)(backup.Recover(cmd.Context(), config))
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&config.Data, "data", "", "the surviving node's data `DIR`")
	flags.UintSliceVar(&void, "void", nil, "strike out the command with this `SEQ`, which crashes the machine; it stays on the record")
	flags.BoolVar(&config.Force, "force", false, "void even a command that this node has applied, changing acknowledged results")
	flags.BoolVar(&config.DryRun, "dry-run", false, "say what would be kept and lost, and change nothing")
	return cmd
}
