package main

import (
	"errors"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/ops/backup"
)

func restoreCommand() *cobra.Command {
	var config backup.RestoreConfig
	cmd := &cobra.Command{
		Use:   "restore --from DIR --data DIR",
		Short: "Make a node's directory from a backup, for a new cluster",
		Long: `Verify a backup by replaying it, then make a data directory from which
core serve --bootstrap starts a new cluster in a new epoch. Run it once for each
founder, to the same point. It never overwrites data, and nodes of the old
cluster cannot join the new one.`,
		Example: `  core restore --from /backups/xyz --data n1
  core restore --from /backups/xyz --data n1 --at 140000
  core restore --from /backups/xyz --data n1 --at 2027-01-04T15:00:00Z`,
		Args: cli.Args(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if config.From == "" || config.Dir == "" {
				return cli.Usagef("name the backup with --from, and the directory to make with --data")
			}
			progress := cli.NewProgress(cmd.ErrOrStderr(), "verifying", 0)
			config.Progress = func(seq uint64) { progress.Set(int64(seq)) }
			done, err := backup.Restore(cmd.Context(), config)
			progress.Done()
			if errors.Is(err, history.ErrNotHistory) {
				return cli.Usage(err)
			} else if err != nil {
				return err
			}
			return show(cmd, done, backup.Restored.Text)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&config.From, "from", "", "the backup's `DIR`; an extract file or a node's directory also serves")
	flags.StringVar(&config.Dir, "data", "", "the data `DIR` to make, which must be missing or empty")
	flags.Var(&config.At, "at", "keep commands up to and including this seq or time (default: all)")
	flags.Uint64Var(&config.Epoch, "epoch", 0, "the epoch to begin, if a lost cluster has used the backup's next one")
	return cmd
}
