package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/internal/incident"
	"strikebook/internal/incident/story"
)

func auctionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "auction DIR [N]",
		Short: "Explain an auction and its allocation, or list the auctions",
		Example: `  replay auction DIR --firm MM2 --from 2027-01-04T15:00:00Z
  replay auction DIR 12
  replay auction DIR 12 --html auction-12.html`,
		Args: cli.Args("DIR", "[N]"),
	}
	html := cmd.Flags().String("html", "", "write the story to this `FILE` as one self-contained page; - for standard output")
	addOverwriteFlag(cmd)
	window, filter := windowFlags(cmd), filterFlags(cmd, "auction: coa, hal or group")
	reasons := cmd.Flags().StringSlice("reason", nil, "only those that ended for these `REASONS`, such as timer or opposite_order")
	return asking(cmd, func(past *incident.Past, args []string) error {
		if len(args) == 0 && *html != "" {
			return cli.Usagef("--html needs the number of an auction")
		} else if len(args) == 0 {
			return listAuctions(cmd, streaming(cmd, past), *window, *filter, *reasons)
		}
		number, err := strconv.ParseInt(args[0], 10, 64)
		if err != nil || number < 1 {
			return cli.Usagef("%q is not an auction's number; they count from 1", args[0])
		}
		if slices.ContainsFunc([]string{"from", "to", "firm", "class", "symbol", "kind", "reason"}, cmd.Flags().Changed) {
			return cli.Usagef("filters are for the list; leave out the filters or the number")
		}
		a, err := past.Auction(cmd.Context(), number)
		if err != nil {
			return err
		}
		return cmp.Or(tellAuction(cmd, past, a, *html), a.Check.Err())
	})
}

func tellAuction(cmd *cobra.Command, past *incident.Past, a *story.Auction, html string) error {
	switch html {
	case "":
		return show(cmd, a)
	case "-":
		return a.Document().WriteHTML(cmd.OutOrStdout())
	}
	if err := past.WriteFile(html, a.Document().WriteHTML); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "Wrote", cli.Safe(html))
	if cli.JSON(cmd) {
		return show(cmd, a)
	}
	return nil
}

func listAuctions(cmd *cobra.Command, past *incident.Past, window incident.Window, filter incident.Filter, reasons []string) error {
	if cli.JSON(cmd) {
		return past.Auctions(cmd.Context(), window, filter, reasons, func(a incident.AuctionSummary) error { return cli.WriteJSON(cmd.OutOrStdout(), a) })
	}
	return past.WriteAuctionTable(cmd.Context(), window, filter, reasons, cmd.OutOrStdout())
}
