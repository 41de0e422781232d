package matching

import (
	"fmt"
	"testing"
	"time"

	"strikebook/protocol"
)

// A search of a long queue that found nothing is remembered. It must not hide what comes later.
func TestExposureHoldsInALongQueue(t *testing.T) {
	s := newSession(t, `,"algorithm":"price_time"`)
	s.order("BRK/elsewhere", "broker_dealer", "sell", 1, "9.00", "")
	buys := func(want string) {
		t.Helper()
		got := ""
		for _, e := range only(protocol.EventCancelled, s.order("BRK/agency", "customer", "buy", 1, "1.00", "")) {
			got += e.Firm + "/" + e.ID
		}
		if got != want {
			t.Fatalf("the agency order cancels %q, want %q", got, want)
		}
	}
	for i := range 100 {
		s.order(fmt.Sprint("BD1/", i), "broker_dealer", "sell", 10, "1.00", `,"solicited_by":"RET"`)
	}
	buys("")
	s.order("BRK/principal", "broker_dealer", "sell", 1, "1.00", "")
	buys("BRK/principal")
	buys("")
	s.order("BD2/solicited", "market_maker", "sell", 1, "1.00", `,"solicited_by":"BRK"`)
	buys("BD2/solicited")

	s.order("BRK/exposed", "broker_dealer", "sell", 1, "1.00", "")
	s.wait(3 * time.Second)
	buys("")
	s.do(`"type":"class","class":"XYZ","exposure":"4s"`)
	buys("BRK/exposed")
}
