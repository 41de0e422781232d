package main

import (
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/ops/backup"
)

func restoreCommand() *cobra.Command {
	var config backup.RestoreConfig
	cmd := &cobra.Command{
		Use:   "restore --from DIR --data DIR",
		Short: "Make a node's directory from a backup, for a new cluster",
		Long: `Verify a backup by replaying it, then make a data directory from which
core serve --bootstrap starts a new cluster in a new epoch. Run it once for each
founder, to the same point. It never overwrites data, and nodes of the old
cluster cannot join the new one.`,
		Example: `  core restore --from /backups/xyz --data n1
  core restore --from /backups/xyz --data cluster/n1/data    for a node of core init
  core restore --from /backups/xyz --data n1 --at 140000
  core restore --from /backups/xyz --data n1 --at 2027-01-04T15:00:00Z`,
		Args: cli.Args(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			config.Progress = cmd.ErrOrStderr()
			return report(cmd)(backup.Restore(cmd.Context(), config))
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&config.From, "from", "", "the `PATH` of a backup; an extract file or a node's directory also serves")
	flags.StringVar(&config.Data, "data", "", "the data `DIR` to make, which must be missing or empty")
	flags.StringVar(&config.At, "at", "", "keep commands up to and including this `SEQ|TIME` (default: all)")
	flags.Uint64Var(&config.Epoch, "epoch", 0, "the epoch to begin, if a lost cluster has used the backup's next one")
	return cmd
}
