// Command client buys one contract of the first series of XYZ that is offered.
//
// With "core dev" running, from the root of the repository:
//
//	go run ./examples/client
package main

import (
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"log"
	"strings"

	"strikebook/client"
	"strikebook/protocol"
)

func main() {
	cluster := flag.String("cluster", "http://127.0.0.1:7001", "the URLs of one or more nodes, with commas between")
	flag.Parse()
	if err := run(context.Background(), strings.Split(*cluster, ",")); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, urls []string) error {
	c, err := client.New(client.Config{URLs: urls})
	if err != nil {
		return err
	}
	defer c.Close()

	symbol, price, err := firstOffer(ctx, c)
	if err != nil {
		return err
	}
	// Send applies the order exactly once, even if the leader dies meanwhile.
	reply, err := c.Send(ctx, &protocol.Order{
		Firm: "BRK", ID: rand.Text(), Origin: protocol.Customer,
		Side: protocol.Buy, Qty: 1, Symbol: symbol, Price: protocol.Some(price), TIF: protocol.IOC,
	})
	if err != nil {
		return err
	}
	if refusal := reply.Rejection(); refusal != nil {
		return fmt.Errorf("refused: %s", refusal.Message)
	}
	for _, e := range reply.Events {
		switch e.Kind {
		case protocol.EventTrade:
			fmt.Println("traded", e.Qty, e.Symbol, "at", e.Price.Value)
		case protocol.EventCancelled:
			fmt.Println("the offer had gone")
		}
	}
	return nil
}

func firstOffer(ctx context.Context, c *client.Client) (symbol string, price protocol.Price, err error) {
	chain, err := c.Chain(ctx, "XYZ")
	if err != nil {
		return "", 0, err
	}
	for _, series := range chain.Series {
		book, err := c.Book(ctx, series.Symbol)
		if err != nil {
			return "", 0, err
		}
		if len(book.Asks) > 0 {
			return series.Symbol, book.Asks[0].Price, nil
		}
	}
	return "", 0, errors.New("nothing is offered in XYZ")
}
