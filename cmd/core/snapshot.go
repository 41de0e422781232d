package main

import (
	"errors"

	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/ops/backup"
)

func snapshotCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "snapshot [NODE]",
		Short: "Snapshot one member, or each in turn",
		Long: `Snapshot the member whose id is NODE, or else each member that is up. Nodes also
take snapshots by themselves as the journal grows; trading goes on meanwhile.`,
		Example: `  core snapshot
  core snapshot n2`,
		Args: cli.Args("[NODE]"),
	}
	return connect.Verb(cmd, func(c *client.Client, args []string) error {
		taken, err := backup.Snapshot(cmd.Context(), c, backup.SnapshotConfig{Node: append(args, "")[0], Progress: cmd.ErrOrStderr()})
		for _, snapshot := range taken {
			err = errors.Join(err, show(cmd, snapshot, backup.Snapshotted.String))
		}
		return err
	})
}
