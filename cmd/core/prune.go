package main

import (
	"errors"

	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/ops/backup"
)

func pruneCommand() *cobra.Command {
	var config backup.PruneConfig
	cmd := &cobra.Command{
		Use:   "prune --backup DIR",
		Short: "Drop from the nodes the history that a backup holds",
		Long: `Verify a backup by replaying it, then have each member drop its history up to its
newest snapshot that the backup covers. Each member checks the backup's hash
against its own. Replays and feeds of what was dropped then need the backup.`,
		Example: `  core prune --backup /backups/xyz
  core prune --backup /backups/xyz --through 2027-01-01T00:00:00Z`,
		Args: cli.Args(),
	}
	cmd.Flags().StringVar(&config.Backup, "backup", "", "the backup's `DIR`")
	cmd.Flags().StringVar(&config.Through, "through", "", "drop nothing after this `SEQ|TIME` (default: the backup's end)")
	return connect.Verb(cmd, func(c *client.Client, _ []string) error {
		config.Progress = cmd.ErrOrStderr()
		pruned, err := backup.Prune(cmd.Context(), c, config)
		if pruned == nil {
			return err
		}
		return errors.Join(show(cmd, pruned, backup.Pruned.String), err)
	})
}
