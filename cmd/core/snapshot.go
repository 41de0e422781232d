package main

import (
	"cmp"
	"fmt"
	"net/http"

	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/admin"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/ops/membership"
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
		status, err := c.Status(cmd.Context())
		if err != nil {
			return err
		}
		found := false
		for _, member := range status.Members {
			if len(args) > 0 && member.ID != args[0] {
				continue
			}
			found = true
			if len(args) == 0 && !membership.Answers(cmd.Context(), c, member) {
				cmd.PrintErrln(cli.Safe(member.ID), "is unreachable, and takes no snapshot")
				continue
			}
			var info admin.SnapshotInfo
			if err := c.Node(member.URL).Do(cmd.Context(), http.MethodPost, "/v1/snapshot", nil, &info); err != nil {
				return fmt.Errorf("%s: %w", member.ID, err)
			}
			if err := show(cmd, info, snapshotText); err != nil {
				return err
			}
		}
		if !found {
			return fmt.Errorf("%s knows of no such member; %s", status.ID, cmp.Or(status.Problem, "core status lists them"))
		}
		return nil
	})
}

func snapshotText(s admin.SnapshotInfo) string {
	return fmt.Sprintf("%s: snapshot at seq %d, hash %s, %s\n", cli.Safe(s.Node), s.Seq, cli.ShortHash(s.Hash), cli.Plural(s.Bytes, "byte"))
}
