package main

import (
	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/ops/backup"
)

func backupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup --to DIR",
		Short: "Copy a running cluster's history into a backup",
		Long: `Copy what the backup lacks: every command acknowledged so far, and new snapshots.
Trading goes on meanwhile. An interrupted backup is still whole, and the next
run goes on from it. Another cluster's backup, or a forked history, is refused.`,
		Example: `  core backup --to /backups/xyz
  core backup --to /backups/xyz --follow
  replay verify /backups/xyz`,
		Args: cli.Args(),
	}
	var config backup.Config
	cmd.Flags().StringVar(&config.To, "to", "", "the backup's `DIR`, which is made if it is missing")
	cmd.Flags().BoolVar(&config.Follow, "follow", false, "keep the backup within a second of the leader, until Ctrl-C")
	return connect.Verb(cmd, func(c *client.Client, _ []string) error {
		config.Progress = cmd.ErrOrStderr()
		return report(cmd)(backup.Run(cmd.Context(), c, config))
	})
}
