package main

import (
	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
)

func statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show the members with their roles, seqs and hashes",
		Long: `Show the cluster as one node sees it: the leader, if --cluster names it.
The exit status is 1 if that node cannot serve, as when there is no quorum.`,
		Example: `  core status
  core status --cluster http://127.0.0.1:7002 --json`,
		Args: cli.Args(),
	}
	return connect.Verb(cmd, func(c *client.Client, _ []string) error {
		status, err := c.Status(cmd.Context())
		if err != nil {
			return err
		}
		if err := show(cmd, status, cli.StatusText); err != nil || status.Ready {
			return err
		}
		return cli.ErrFailed
	})
}
