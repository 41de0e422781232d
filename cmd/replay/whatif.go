package main

import (
	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/incident"
)

func whatifCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "whatif DIR",
		Short: "Change a setting or a command, and report whose fills change",
		Example: `  replay whatif DIR --at 1200 --set XYZ.uma_parity=0
  replay whatif DIR --drop 1207 --to 1300
  replay whatif DIR --edit 1207:price=1.05 --edit 1207:qty=20
  replay whatif DIR --at 1210 --add '{"type":"cancel","firm":"MM2","id":"r1"}'`,
		Args: cli.Args("DIR"),
	}
	var s incident.Supposition
	flags := cmd.Flags()
	flags.Var(&s.At, "at", "put --set and --add just before this command, or at this time")
	flags.StringArrayVar(&s.Settings, "set", nil, "change a setting: `CLASS.NAME=VALUE`")
	flags.StringArrayVar(&s.Commands, "add", nil, "add a command, as `JSON`")
	flags.StringArrayVar(&s.Edits, "edit", nil, "change one field of a command: `SEQ:FIELD=VALUE`; no value takes the field away")
	flags.UintSliceVar(&s.Drops, "drop", nil, "leave out the commands with these `SEQS`")
	flags.Lookup("drop").DefValue = ""
	flags.Var(&s.To, "to", "compare up to this command or time (default: the end)")
	return asking(cmd, func(past *incident.Past, _ []string) error {
		report, err := past.WhatIf(cmd.Context(), s)
		if err != nil {
			return err
		}
		return show(cmd, report)
	})
}
