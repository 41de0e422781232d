package main

import (
	"context"
	"crypto/tls"
	"time"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/pki"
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
	caFile := cmd.Flags().String("ca", "", "trust the certificate authority in `FILE` (PEM), not the system's")
	timeout := cmd.Flags().Duration("timeout", 10*time.Second, "give up after this long")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		secure := new(tls.Config)
		if *caFile != "" {
			if secure.RootCAs, err = pki.ReadAuthority(*caFile); err != nil {
				return cli.Usage(err)
			}
		}
		ctx, cancel := context.WithTimeout(cmd.Context(), *timeout)
		defer cancel()
		if err := membership.AwaitReady(ctx, args[0], secure); err != nil {
			return err
		}
		return show(cmd, map[string]bool{"ok": true}, func(map[string]bool) string { return "ready\n" })
	}
	return cmd
}
