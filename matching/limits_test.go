package matching

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"strikebook/protocol"
)

func TestClassesAndSeriesStopAtTheirLimits(t *testing.T) {
	s := newSession(t, "")
	s.limits.classes, s.limits.series = 1, 3
	s.refused(protocol.CodeLimitReached, `"type":"class","class":"ABC"`)
	s.do(`"type":"class","class":"XYZ","hal":true`)
	s.refused(protocol.CodeLimitReached, `"type":"list","symbols":["XYZ270115P00045000","XYZ270115P00050000"]`)
	s.do(`"type":"list","symbols":["XYZ270115P00045000","XYZ270115P00045000",%q]`, call45)
}

func TestAFullExchangeTakesOnlyWhatAddsNoOrder(t *testing.T) {
	s := newSession(t, "")
	s.quoteLegs()
	s.order("BRK/a", "customer", "buy", 1, "1.00", "")
	s.limits.live = 5
	s.refused(protocol.CodeLimitReached, `"type":"order","firm":"BRK","id":"b","origin":"customer","side":"buy","qty":1,"symbol":%q`, call45)
	s.refused(protocol.CodeLimitReached, `"type":"complex","firm":"BRK","id":"b","origin":"customer","qty":1,%s`, spread)
	s.refused(protocol.CodeLimitReached, `"type":"quote","firm":"MM2","symbol":%q,"bid":"1.00","bid_qty":1`, call45)
	s.do(`"type":"quote","firm":"MM1","symbol":%q,"bid":"2.05","bid_qty":1,"ask":"2.25","ask_qty":1`, call45)
	s.do(`"type":"replace","firm":"BRK","id":"a","qty":2`)
	s.do(`"type":"cancel","firm":"BRK","id":"a"`)
	s.order("BRK/b", "customer", "buy", 1, "1.00", "")
}

func TestAFullAuctionTakesOnlyChangesToItsResponses(t *testing.T) {
	const respond = `"type":"respond","firm":"MM1","id":%q,"auction":1,"side":"sell","qty":1,"price":"1.00"`
	s := newSession(t, "")
	s.limits.responses = 1
	s.do(`"type":"complex","firm":"BRK","id":"a","origin":"customer","qty":1,"price":"1.00","coa":true,%s`, spread)
	s.do(respond, "r1")
	s.refused(protocol.CodeLimitReached, respond, "r2")
	s.do(respond, "r1")
	s.do(`"type":"cancel","firm":"MM1","id":"r1"`)
	s.do(respond, "r2")
}

func TestAStrategyTakesOnlySoManyAllOrNoneOrders(t *testing.T) {
	const order = `"type":"complex","firm":"BRK","id":%q,"origin":"customer","qty":1,"price":"-0.50","aon":%t,%s`
	s := newSession(t, "")
	s.limits.allOrNone = 1
	s.do(order, "a", true, spread)
	s.refused(protocol.CodeLimitReached, order, "b", true, reversed)
	s.do(order, "b", false, reversed)
	s.do(`"type":"replace","firm":"BRK","id":"a","qty":2`)
	s.do(`"type":"cancel","firm":"BRK","id":"a"`)
	s.do(order, "c", true, reversed)
}

func TestNumbersAtTheEndsOfAnInt64AreRefused(t *testing.T) {
	s := newSession(t, "")
	s.quoteLegs()
	s.order("BRK/rests", "customer", "sell", 1, "9.00", "")
	s.do(`"type":"complex","firm":"BRK","id":"coa","origin":"customer","qty":1,"price":"1.00","coa":true,%s`, spread)
	const (
		order    = `"type":"order","firm":"BRK","id":"a","origin":"customer","side":"sell","symbol":"` + call45 + `",`
		complexO = `"type":"complex","firm":"BRK","id":"a","origin":"customer",`
		floor    = `"type":"floor_trade","firm":"FB1","id":"a","origin":"customer","qty":1,"price":"1.00",`
	)
	for _, c := range []struct {
		code    protocol.Code
		command string
	}{
		{protocol.CodeBadOrder, order + `"qty":WHOLE`},
		{protocol.CodeBadPrice, order + `"qty":1,"price":PRICE`},
		{protocol.CodeBadOrder, complexO + spread + `,"qty":WHOLE`},
		{protocol.CodeBadPrice, complexO + spread + `,"qty":1,"price":PRICE`},
		{protocol.CodeBadLegs, complexO + `"qty":1,"legs":[{"symbol":"` + call45 + `","side":"buy","ratio":WHOLE},{"symbol":"XYZ","side":"sell","ratio":100}]`},
		{protocol.CodeBadLegs, complexO + `"qty":1,"legs":[{"symbol":"` + call45 + `","side":"buy"},{"symbol":"XYZ","side":"sell","ratio":WHOLE}]`},
		{protocol.CodeBadQuote, `"type":"quote","firm":"MM1","symbol":"` + call45 + `","ask":"2.00","ask_qty":WHOLE`},
		{protocol.CodeBadPrice, `"type":"quote","firm":"MM1","symbol":"` + call45 + `","ask":PRICE,"ask_qty":1`},
		{protocol.CodeBadOrder, `"type":"replace","firm":"BRK","id":"rests","qty":WHOLE`},
		{protocol.CodeBadPrice, `"type":"replace","firm":"BRK","id":"rests","price":PRICE`},
		{protocol.CodeBadPrice, `"type":"respond","firm":"MM1","id":"r","auction":1,"side":"sell","qty":1,"price":PRICE`},
		{protocol.CodeBadOrder, floor + spread + `,"crowd":[{"firm":"MM1","price":"1.00","qty":WHOLE,"rank":1}]`},
		{protocol.CodeBadPrice, floor + spread + `,"crowd":[{"firm":"MM1","price":PRICE,"qty":1,"rank":1}]`},
		{protocol.CodeBadPrice, `"type":"away","symbol":"XYZ","ask":PRICE`},
		{protocol.CodeBadSetting, `"type":"class","class":"XYZ","coa_ticks":WHOLE`},
		{protocol.CodeBadSetting, `"type":"class","class":"XYZ","hal_allocation":"WHOLEns"`},
	} {
		// The last is the limit by which the exchange knows a market order.
		for _, n := range []int64{math.MinInt64, math.MaxInt64, int64(anyPrice)} {
			s.refused(c.code, "%s", strings.NewReplacer("WHOLE", fmt.Sprint(n), "PRICE", price(n).String()).Replace(c.command))
		}
	}
}

func TestTheLargestOrdersTradeExactly(t *testing.T) {
	const (
		stock  = `"type":"order","firm":"STK","id":%q,"origin":"broker_dealer","side":%q,"qty":100000000,"symbol":"XYZ","price":%q`
		option = `{"symbol":"` + call45 + `","side":%q,"ratio":99}`
		large  = `"type":"complex","firm":%q,"id":"x","origin":"customer","qty":1000000,%s"legs":[` + option + `,{"symbol":"XYZ","side":%q,"ratio":10000}]`
	)
	s := newSession(t, "")
	s.do(stock, "b", "buy", "999999.98")
	s.do(stock, "s", "sell", "1000000.00")
	s.do(large, "BD1", `"price":"-1000000.00",`, "buy", "sell")
	prints := only(protocol.EventTrade, s.do(large, "BRK", "", "sell", "buy"))
	if len(prints) != 2 || prints[0].Qty != 99_000_000 || prints[1].Qty != 10_000_000_000 ||
		100*prints[1].Price.Value-99*prints[0].Price.Value != protocol.MaxPrice {
		t.Errorf("the legs print as %+v", prints)
	}
}

func TestNothingIsLeftOfOrdersThatHaveGone(t *testing.T) {
	p := newPlayer(3)
	for range 3000 {
		p.next()
	}
	for _, f := range p.firms.all {
		p.Apply(p.seq+1, p.now.Add(time.Minute), &protocol.MassCancel{Firm: f.name})
	}
	if p.live != 0 || len(p.auctions) != 0 {
		t.Fatalf("%d orders and %d auctions are live", p.live, len(p.auctions))
	}
	for _, c := range p.classes {
		for _, b := range append(c.sortedSeries(), c.stock) {
			if len(c.strategies)+len(b.watchers.legs)+b.watchers.alerts+len(b.quotes) != 0 || b.bestPrices() != noMarket {
				t.Errorf("%s still has strategies, quotes or prices", b.symbol)
			}
		}
	}
}

func TestFirmsWithNoOrdersAreForgotten(t *testing.T) {
	s := newSession(t, "")
	s.order("BRK/a", "customer", "buy", 1, "1.00", "")
	for i := range 5000 {
		s.Apply(s.seq+1, s.clock, &protocol.Cancel{Firm: fmt.Sprint(i), ID: "a"})
	}
	if _, kept := s.Order("BRK", "a"); !kept || len(s.firms.all) > 2000 {
		t.Errorf("%d firms are remembered; the one with an order is: %v", len(s.firms.all), kept)
	}
}
