package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/history"
	"strikebook/internal/incident"
	"strikebook/internal/incident/story"
)

func orderCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "order DIR FIRM ID",
		Short: "Explain an order or a quote: each fill, and why it was refused, parked or passed over",
		Example: `  replay order DIR BRK spread-7
  replay order DIR MM2 r1 --at 1200
  replay order DIR MM1 ask --symbol XYZ270115C00045000 --at 1200
  replay order DIR MM2 -- -id-with-a-dash`,
		Args: cli.Args("DIR", "FIRM", "ID"),
	}
	var (
		subject story.Subject
		at      history.Point
	)
	cmd.Flags().Var(&at, "at", "of the orders that had this id, the last to arrive by then (default: the last of all)")
	cmd.Flags().StringVar(&subject.Symbol, "symbol", "", "the `SERIES` of a quote, whose ID is bid, ask, penny_bid or penny_ask")
	return asking(cmd, func(past *incident.Past, args []string) error {
		subject.Firm, subject.ID = args[0], args[1]
		order, err := past.Order(cmd.Context(), subject, at)
		if err != nil {
			return err
		}
		return cmp.Or(show(cmd, order), order.Check.Err())
	})
}
