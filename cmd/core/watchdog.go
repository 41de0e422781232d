package main

import (
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/local"
)

// watchdogCommand is run by local clusters, never by people.
func watchdogCommand() *cobra.Command {
	return &cobra.Command{
		Use:    local.WatchdogVerb,
		Hidden: true,
		Args:   cli.Args("SCRATCH"),
		RunE:   func(cmd *cobra.Command, args []string) error { return local.Watch(cmd.InOrStdin(), args[0]) },
	}
}
