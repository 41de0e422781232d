package matching_test

import (
	"fmt"
	"log"

	"strikebook/matching"
	"strikebook/protocol"
)

// An exchange inside a program: the caller gives each command its number and its time.
func Example() {
	commands, _, err := protocol.ParseCommands([]byte(`[
		{"type":"class","class":"XYZ","market_makers":["MM1"]},
		{"type":"list","symbols":["XYZ270115C00045000"]},
		{"type":"quote","firm":"MM1","symbol":"XYZ270115C00045000","ask":"2.20","ask_qty":50},
		{"type":"order","firm":"BRK","id":"a","origin":"customer","side":"buy","qty":10,"symbol":"XYZ270115C00045000"}
	]`), 10)
	if err != nil {
		log.Fatal(err)
	}
	x := matching.New()
	for i, c := range commands {
		for _, e := range x.Apply(uint64(i+1), protocol.DefaultStart, c.Body) {
			if e.Kind == protocol.EventTrade {
				fmt.Println(e.BuyFirm, "buys", e.Qty, "from", e.SellFirm, "at", e.Price.Value)
			}
		}
	}
	book, err := x.Book("XYZ270115C00045000", 1, false)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(book.Asks[0].Qty, "are still offered")
	// Output:
	// BRK buys 10 from MM1 at 2.20
	// 40 are still offered
}
