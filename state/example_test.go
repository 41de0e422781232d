package state_test

import (
	"bytes"
	"fmt"
	"log"

	"strikebook/protocol"
	"strikebook/state"
)

// A copy of a machine goes its own way, so that two choices can be tried from one moment.
func Example() {
	const call = "XYZ270115C00045000"
	apply := func(m *state.Machine, body protocol.Body) {
		command := protocol.Command{Body: body}
		if err := command.Validate(); err != nil {
			log.Fatal(err)
		}
		for _, e := range m.Apply(protocol.DefaultStart, &command).Events {
			if e.Kind == protocol.EventTrade {
				fmt.Println("seq", e.Seq, "trades", e.Qty, "at", e.Price.Value)
			}
		}
	}
	m := state.New()
	apply(m, &protocol.Class{Class: "XYZ"})
	apply(m, &protocol.List{Symbols: []string{call}})
	apply(m, &protocol.Order{Firm: "BD1", ID: "offer", Origin: protocol.BrokerDealer, Side: protocol.Sell, Qty: 10, Symbol: call, Price: protocol.Some[protocol.Price](220)})

	var image bytes.Buffer
	if _, err := m.Capture().WriteTo(&image); err != nil {
		log.Fatal(err)
	}
	fork, err := state.Load(&image)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("same history:", fork.Hash() == m.Hash())

	apply(m, &protocol.Order{Firm: "BRK", ID: "a", Origin: protocol.Customer, Side: protocol.Buy, Qty: 4, Symbol: call})
	apply(fork, &protocol.Order{Firm: "BRK", ID: "a", Origin: protocol.Customer, Side: protocol.Buy, Qty: 7, Symbol: call})
	fmt.Println("same history:", fork.Hash() == m.Hash())

	// Output:
	// same history: true
	// seq 4 trades 4 at 2.20
	// seq 4 trades 7 at 2.20
	// same history: false
}
