package client_test

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"os"
	"time"

	"strikebook/client"
	"strikebook/ops/server"
	"strikebook/protocol"
)

func Example() {
	url, stop := startExchange()
	defer stop()

	c, err := client.New(client.Config{URLs: []string{url}, Timeout: time.Minute})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()
	ctx := context.Background()

	// One command at a time. A refusal by the rules is an event, not an error.
	const call = "XYZ990116C00045000"
	for _, body := range []protocol.Body{
		&protocol.Class{Class: "XYZ"},
		&protocol.List{Symbols: []string{call}},
		&protocol.Order{Firm: "BD1", ID: "offer", Origin: protocol.BrokerDealer, Side: protocol.Sell, Qty: 10, Symbol: call, Price: protocol.Some[protocol.Price](220)},
		&protocol.Cancel{Firm: "BD1", ID: "typo"},
	} {
		reply, err := c.Send(ctx, body)
		if err != nil {
			log.Fatal(err)
		}
		if refusal := reply.Rejection(); refusal != nil {
			fmt.Println("refused:", refusal.Code)
		}
	}

	// Many at a time, in order.
	stream := c.NewStream(client.StreamConfig{})
	defer stream.Close()
	var last uint64
	for qty := range int64(3) {
		order := &protocol.Order{Firm: "BRK", ID: fmt.Sprint("buy-", qty), Origin: protocol.Customer, Side: protocol.Buy, Qty: qty + 1, Symbol: call}
		if err := stream.Send(ctx, protocol.Command{Body: order}, func(r protocol.Reply) { last = r.Seq }); err != nil {
			log.Fatal(err)
		}
	}
	if err := stream.Flush(ctx); err != nil {
		log.Fatal(err)
	}

	// The trades so far. With no To, the feed would go on.
	for e, err := range c.Events(ctx, client.Feed{From: protocol.Cursor{Seq: 1}, To: last, Kinds: []protocol.EventKind{protocol.EventTrade}}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("seq", e.Seq, "traded", e.Qty, "at", e.Price.Value)
	}

	book, err := c.Book(ctx, call)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(book.Asks[0].Qty, "still offered")

	// Output:
	// refused: unknown_order
	// seq 5 traded 1 at 2.20
	// seq 6 traded 2 at 2.20
	// seq 7 traded 3 at 2.20
	// 4 still offered
}

// startExchange runs one node in this process, in the place of core dev.
func startExchange() (url string, stop func()) {
	dir, err := os.MkdirTemp("", "strikebook-example-")
	if err != nil {
		log.Fatal(err)
	}
	node, err := server.Start(server.Config{ID: "n1", Data: dir, Listen: "127.0.0.1:0", Raft: "127.0.0.1:0", Bootstrap: []string{"n1"}, Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		log.Fatal(err)
	}
	return node.URL(), func() {
		node.Close()
		os.RemoveAll(dir)
	}
}
