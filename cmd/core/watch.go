package main

import (
	"strconv"

	"github.com/spf13/cobra"

	"strikebook/client"
	"strikebook/internal/cli"
	"strikebook/internal/connect"
	"strikebook/protocol"
)

func watchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "watch",
		Short: "Print events as they happen, through any failover",
		Example: `  core watch --kind trade,auction_started,auction_ended
  core watch --from 1 --to 50 --json`,
		Args: cli.Args(),
	}
	var feed client.Feed
	from := cmd.Flags().String("from", "", "start at this `SEQ`, or at a cursor epoch.seq.i (default: now)")
	kinds := cmd.Flags().StringSlice("kind", nil, "only events of this `KIND[,KIND...]`")
	cmd.Flags().Uint64Var(&feed.To, "to", 0, "end after this `SEQ`")
	cmd.Flags().StringVar(&feed.Symbol, "symbol", "", "only events about this `SYMBOL`")
	cmd.Flags().StringVar(&feed.Firm, "firm", "", "only events about this `FIRM`")
	complete(cmd, "kind", someOf(eventKinds()...))
	return connect.Verb(cmd, func(c *client.Client, _ []string) (err error) {
		if feed.From, err = parseFrom(*from); err != nil {
			return cli.Usagef("--from %q is neither a seq nor a cursor such as 1.204.0", *from)
		}
		feed.Kinds = make([]protocol.EventKind, len(*kinds))
		for i, kind := range *kinds {
			if err := feed.Kinds[i].UnmarshalText([]byte(kind)); err != nil {
				return cli.Usagef("--kind %w", err)
			}
		}
		out := cli.NewEventWriter(cmd.OutOrStdout(), cli.JSON(cmd))
		for event, err := range c.Events(cmd.Context(), feed) {
			if cmd.Context().Err() != nil {
				break // Ctrl-C is how a watch ends
			}
			if err != nil {
				return err
			}
			_ = out.Write(event.Event) // an error sticks, and Flush reports it
			if err := out.Flush(); err != nil {
				return err
			}
		}
		return nil
	})
}

func eventKinds() (words []string) {
	for kind := protocol.EventAccepted; kind <= protocol.EventBBO; kind++ {
		words = append(words, kind.String())
	}
	return words
}

func parseFrom(text string) (protocol.Cursor, error) {
	if text == "" {
		return protocol.Cursor{}, nil
	}
	if seq, err := strconv.ParseUint(text, 10, 62); err == nil {
		return protocol.Cursor{Seq: max(seq, 1)}, nil
	}
	return protocol.ParseCursor(text)
}
