package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/incident"
)

func verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify DIR",
		Short: "Apply the journal again, and check every recorded hash and snapshot",
		Example: `  replay verify DIR
  replay verify DIR --unconfirmed --json`,
		Args: cli.Args("DIR"),
	}
	addUnconfirmedFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		outcome := incident.Verification{Source: args[0]}
		past, err := open(cmd, args[0])
		if err != nil {
			outcome.Error = err.Error()
		} else {
			defer past.Close()
			outcome, err = past.Verify(cmd.Context())
		}
		if err == nil || cli.JSON(cmd) {
			return cmp.Or(err, show(cmd, outcome))
		}
		return err
	}
	return cmd
}
