package main

import (
	"context"

	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/protocol"
)

func bookCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "book [SERIES|CLASS]",
		Short: "Show a series' book, a class's chain or its complex book",
		Example: `  core book                            the classes
  core book XYZ                        the best bid and offer of each series
  core book XYZ --complex              resting spreads
  core book XYZ270115C00045000         one series in depth`,
		Args: cli.Args("[SERIES|CLASS]"),
	}
	complexBook := cmd.Flags().Bool("complex", false, "show the class's complex order book")
	stock := cmd.Flags().Bool("stock", false, "show the book of the class's stock")
	hidden := cmd.Flags().Bool("hidden", false, "show true prices and whose orders they are (operators only)")
	stale := staleFlag(cmd)
	cmd.MarkFlagsMutuallyExclusive("complex", "stock")
	return connect.Verb(cmd, func(c *client.Client, args []string) error {
		options := stale()
		if *hidden {
			options = append(options, client.Hidden())
		}
		if len(args) == 0 {
			if *complexBook || *stock {
				return cli.Usagef("name a class, as in: core book XYZ --complex")
			}
			return fetch(cmd, "", options, cli.ClassesText, func(ctx context.Context, _ string, options ...client.ReadOption) (protocol.ClassesView, error) {
				return c.Classes(ctx, options...)
			})
		}
		instrument, err := protocol.ParseSymbol(args[0])
		switch symbol := instrument.String(); {
		case err != nil:
			return cli.Usage(err)
		case *complexBook:
			return fetch(cmd, protocol.ClassOf(symbol), options, cli.ComplexText, c.ComplexBook)
		case *stock:
			return fetch(cmd, protocol.ClassOf(symbol), options, cli.BookText, c.Book)
		case instrument.IsStock():
			return fetch(cmd, symbol, options, cli.ChainText, c.Chain)
		default:
			return fetch(cmd, symbol, options, cli.BookText, c.Book)
		}
	})
}

func fetch[View any](cmd *cobra.Command, name string, options []client.ReadOption, text func(View) string,
	read func(context.Context, string, ...client.ReadOption) (View, error),
) error {
	view, err := read(cmd.Context(), name, options...)
	if err != nil {
		return err
	}
	return show(cmd, view, text)
}

func staleFlag(cmd *cobra.Command) func() []client.ReadOption {
	stale := cmd.Flags().Bool("stale", false, "read what the node has, even without a quorum")
	return func() []client.ReadOption {
		if *stale {
			return []client.ReadOption{client.Stale()}
		}
		return nil
	}
}
