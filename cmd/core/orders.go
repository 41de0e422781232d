package main

import (
	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/protocol"
)

func ordersCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "orders [FIRM]",
		Short: "List live orders, oldest first",
		Example: `  core orders
  core orders --firm BRK --class XYZ --json`,
		Args: cli.Args("[FIRM]"),
	}
	query := protocol.OrdersQuery{Limit: protocol.MaxPageSize}
	cmd.Flags().StringVar(&query.Firm, "firm", "", "only this `FIRM`'s")
	cmd.Flags().StringVar(&query.Class, "class", "", "only those in this `CLASS`")
	cmd.Flags().BoolVar(&query.Quotes, "quotes", false, "list market-makers' quotes too")
	stale := staleFlag(cmd)
	return connect.Verb(cmd, func(c *client.Client, args []string) error {
		if len(args) > 0 {
			query.Firm = args[0]
		}
		all := protocol.OrdersView{Orders: []protocol.OrderView{}}
		for page, err := range c.Orders(cmd.Context(), query, stale()...) {
			if err != nil {
				return err
			}
			all.AsOf, all.Orders = page.AsOf, append(all.Orders, page.Orders...)
		}
		return show(cmd, all, func(v protocol.OrdersView) string { return cli.OrdersText(v.Orders) })
	})
}
