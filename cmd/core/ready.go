package main

import (
	"time"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/ops/membership"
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
	var config membership.ReadyConfig
	cmd.Flags().StringVar(&config.CA, "ca", "", "trust the certificate authority in `FILE` (PEM), not the system's")
	cmd.Flags().DurationVar(&config.Timeout, "timeout", 10*time.Second, "give up after this long")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		config.URL = args[0]
		if err := membership.Ready(cmd.Context(), config); err != nil {
			return connect.Advised(err)
		}
		return show(cmd, map[string]bool{"ok": true}, func(map[string]bool) string { return "ready\n" })
	}
	return cmd
}
