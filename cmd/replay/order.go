package main

import (
	"cmp"
	"strings"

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
  replay order DIR MM2/r1 --at 1200
  replay order DIR MM1 ask --symbol XYZ270115C00045000 --at 1200
  replay order DIR MM2 -- -id-with-a-dash`,
		SuggestFor: []string{"why", "explain", "fill", "quote"},
		Args:       func(cmd *cobra.Command, args []string) error { return cli.Args("DIR", "FIRM", "ID")(cmd, apart(args)) },
	}
	var (
		subject story.Subject
		at      history.Point
	)
	cmd.Flags().Var(&at, "at", "of the orders that had this id, the last to arrive by then (default: the last of all)")
	cmd.Flags().StringVar(&subject.Symbol, "symbol", "", "the `SERIES` of a quote, whose ID is bid, ask, penny_bid or penny_ask")
	return asking(cmd, func(past *incident.Past, _ []string) error {
		args := apart(cmd.Flags().Args())
		subject.Firm, subject.ID = args[1], args[2]
		order, err := past.Order(cmd.Context(), subject, at)
		if err != nil {
			return err
		}
		return cmp.Or(show(cmd, order), order.Check.Err())
	})
}

// apart lets an order be named as stories print it: FIRM/ID.
func apart(args []string) []string {
	if len(args) != 2 {
		return args
	}
	return append([]string{args[0]}, strings.SplitN(args[1], "/", 2)...)
}
