package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/incident"
)

func eventsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "events DIR",
		Short: "Print the events",
		Example: `  replay events DIR --from 1200 --to 1300
  replay events DIR --firm MM2 --kind trade,rejected --from 2027-01-04T15:00:00Z
  replay events DIR --class XYZ --csv > trades.csv`,
		Args: cli.Args("DIR"),
	}
	window, filter := windowFlags(cmd), filterFlags(cmd, "event, such as trade or rejected")
	csv := cmd.Flags().Bool("csv", false, "print only the trades, as CSV that is safe to open in a spreadsheet")
	return asking(cmd, func(past *incident.Past, _ []string) error {
		var out incident.EventSink = cli.NewEventWriter(cmd.OutOrStdout(), cli.JSON(cmd))
		if *csv {
			if cli.JSON(cmd) {
				return cli.Usagef("give --csv or --json, not both")
			}
			if len(filter.Kinds) > 0 && !slices.ContainsFunc(filter.Kinds, func(kind string) bool { return strings.EqualFold(strings.TrimSpace(kind), "trade") }) {
				return cli.Usagef("--csv gives only trades, and --kind leaves those out")
			}
			out = incident.NewTradeCSV(cmd.OutOrStdout())
		}
		return streaming(cmd, past).Events(cmd.Context(), *window, *filter, out)
	})
}

func exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export DIR",
		Short: "Print the commands, as a command file with their times",
		Example: `  replay export DIR > day.jsonl
  replay export DIR --firm MM2 --kind respond,cancel`,
		Args: cli.Args("DIR"),
	}
	window, filter := windowFlags(cmd), filterFlags(cmd, "command, such as order or quote")
	return asking(cmd, func(past *incident.Past, _ []string) error {
		return streaming(cmd, past).Export(cmd.Context(), *window, *filter, cmd.OutOrStdout())
	})
}
