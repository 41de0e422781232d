// Command simulation runs an exchange in this process, with no cluster and no
// disk. It shows how each allocation algorithm shares one order among the same quotes.
//
//	go run ./examples/simulation
package main

import (
	"fmt"
	"log"
	"strings"

	"strikebook/protocol"
	"strikebook/state"
)

// day is a command file, but for the algorithm's name.
const day = `
{"type":"class","class":"XYZ","market_makers":["MM1","MM2"],"algorithm":"%s"}
{"type":"list","symbols":["XYZ270115C00045000"]}
{"type":"quote","firm":"MM1","symbol":"XYZ270115C00045000","ask":"2.20","ask_qty":50}
{"type":"quote","firm":"MM2","symbol":"XYZ270115C00045000","ask":"2.20","ask_qty":150,"after":"1s"}
{"type":"order","firm":"BRK","id":"a","origin":"customer","side":"buy","qty":40,"symbol":"XYZ270115C00045000","after":"1s"}
`

func main() {
	for _, algorithm := range []protocol.Algorithm{protocol.AlgorithmPriceTime, protocol.AlgorithmProRata, protocol.AlgorithmUMA} {
		file, err := protocol.ReadFile("day", strings.NewReader(fmt.Sprintf(day, algorithm)))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %s\n", algorithm, strings.Join(sales(file), ", "))
	}
}

// sales applies a file to a new exchange, and returns who sold how many.
func sales(file *protocol.File) (sold []string) {
	machine, now := state.New(), file.Start()
	for line := range file.Lines() {
		now = line.When(now)
		// The events hold only until the next command.
		for _, e := range machine.Apply(now, &line.Command).Events {
			switch e.Kind {
			case protocol.EventTrade:
				sold = append(sold, fmt.Sprint(e.SellFirm, " sells ", e.Qty))
			case protocol.EventRejected:
				log.Fatalf("line %d: %s", line.Number, e.Message)
			}
		}
	}
	return sold
}
