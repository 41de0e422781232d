package main

import (
	"log/slog"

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
	to := cmd.Flags().String("to", "", "the backup's `DIR`, which is made if it is missing")
	follow := cmd.Flags().Bool("follow", false, "keep the backup within a second of the leader, until Ctrl-C")
	return connect.Verb(cmd, func(c *client.Client, _ []string) error {
		if *to == "" {
			return cli.Usagef("--to is missing: name the backup's directory")
		}
		w, err := backup.Open(nil, *to)
		if err != nil {
			return err
		}
		defer w.Close()
		log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
		if *follow {
			err = w.Follow(cmd.Context(), c, log)
		} else {
			progress := cli.NewProgress(cmd.ErrOrStderr(), "copying", 0)
			w.Progress = func(seq uint64) { progress.Set(int64(seq)) }
			err = w.Once(cmd.Context(), c, log)
			progress.Done()
		}
		if err != nil {
			return err
		}
		return show(cmd, w.Result(), backup.Result.Text)
	})
}
