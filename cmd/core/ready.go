package main

import (
	"net/http"

	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
)

func readyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ready URL",
		Short: "Wait until one node can serve",
		Long: `Wait until the node at URL has a leader and has caught up, or fail at --timeout with its reason.
It needs no token, so it serves as a container's health check and between the steps of a rolling restart.`,
		Example: "  core ready https://localhost:7001 --ca cluster/shared/ca.pem --timeout 1m",
		Args:    cli.Args("URL"),
	}
	return connect.Verb(cmd, func(c *client.Client, args []string) error {
		if err := c.Node(args[0]).Do(cmd.Context(), http.MethodGet, "/readyz", nil, nil); err != nil {
			return err
		}
		return show(cmd, map[string]bool{"ok": true}, func(map[string]bool) string { return "ready\n" })
	})
}
