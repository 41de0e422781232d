package state_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"strikebook/internal/explain"
	"strikebook/protocol"
	"strikebook/state"
)

const (
	start  = protocol.DefaultStart
	call45 = "XYZ270115C00045000"
)

var market = []string{
	`{"type":"class","class":"XYZ","market_makers":["MM1"]}`,
	`{"type":"list","symbols":["XYZ270115C00045000","XYZ270115C00050000"]}`,
	`{"type":"quote","firm":"MM1","symbol":"XYZ270115C00045000","bid":"2.00","bid_qty":100,"ask":"2.20","ask_qty":100}`,
	`{"type":"quote","firm":"MM1","symbol":"XYZ270115C00050000","bid":"1.00","bid_qty":100,"ask":"1.20","ask_qty":100}`,
}

// auctioned starts an auction that ends a second later, with a fill from the legs.
const auctioned = `{"type":"complex","firm":"BRK","id":"c","origin":"customer","qty":5,"price":"1.20","coa":true,
	"legs":[{"symbol":"XYZ270115C00045000","side":"buy"},{"symbol":"XYZ270115C00050000","side":"sell"}]}`

func parse(t testing.TB, texts ...string) []protocol.Command {
	t.Helper()
	commands := make([]protocol.Command, len(texts))
	for i, text := range texts {
		if err := commands[i].UnmarshalJSON([]byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	return commands
}

// opened returns a machine at seq 4, with a quoted market.
func opened(t testing.TB, more ...string) *state.Machine {
	t.Helper()
	m := state.New()
	for _, c := range append(parse(t, market...), parse(t, more...)...) {
		if reply := m.Apply(start, &c); reply.Rejection() != nil {
			t.Fatalf("%s", reply.AppendJSON(nil))
		}
	}
	return m
}

func bid(id string, price protocol.Price) *protocol.Command {
	return &protocol.Command{Body: &protocol.Order{
		Firm: "BRK", ID: id, Origin: protocol.Customer, Side: protocol.Buy, Qty: 1, Symbol: call45, Price: protocol.Some(price),
	}}
}

func tick() *protocol.Command { return &protocol.Command{Body: &protocol.Tick{}} }

func saved(t testing.TB, im *state.Image) []byte {
	t.Helper()
	var out bytes.Buffer
	if _, err := im.WriteTo(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func restored(t testing.TB, m *state.Machine) *state.Machine {
	t.Helper()
	again, err := state.Load(bytes.NewReader(saved(t, m.Capture())))
	if err != nil {
		t.Fatal(err)
	}
	return again
}

func TestTheClockNeverGoesBack(t *testing.T) {
	m := opened(t)
	reply := m.Apply(start.Add(-time.Hour), bid("a", 100))
	if reply.Seq != 5 || reply.Events[0].At != start || m.Time() != start {
		t.Errorf("the clock is at %s after %s", m.Time(), reply.AppendJSON(nil))
	}
}

func TestANumberThatDoesNotFitIsRefusedAndChangesNothing(t *testing.T) {
	const order = `{"type":"order","firm":"BRK","id":"a","origin":"customer","side":"buy","symbol":"XYZ270115C00045000",`
	for text, want := range map[string]string{
		order + `"qty":1,"price":1e999}`:                                                  "bad_price: price 1e999 is not possible",
		order + `"qty":1,"price":"18446744073709551617"}`:                                 "bad_price: price 18446744073709551617 is not possible",
		order + `"qty":1,"price":2.205}`:                                                  "bad_price: price 2.205 is not possible: a price is whole cents",
		order + `"qty":18446744073709551617}`:                                             "bad_order: qty 18446744073709551617 is not possible",
		strings.Replace(auctioned, `"sell"`, `"sell","ratio":1e30`, 1):                    "bad_legs: legs[1].ratio 1e30",
		`{"type":"quote","firm":"MM1","symbol":"XYZ","bid":"1.00","bid_qty":1e30}`:        "bad_quote: bid_qty 1e30",
		`{"type":"class","class":"XYZ","width_leg":"1.50001"}`:                            "bad_setting: width_leg 1.50001",
		`{"type":"respond","firm":"MM1","id":"r","qty":1,"auction":99999999999999999999}`: "unknown_auction: auction",
		`{"type":"venue","rules":0}`:                                                      "bad_setting: rules 0 is not possible: version 1 is in force",
		`{"type":"venue","rules":1000}`:                                                   "bad_setting: rules 1000 is not possible",
	} {
		m, untouched := opened(t), opened(t)
		reply := m.Apply(start, &parse(t, text)[0])
		if e := reply.Rejection(); len(reply.Events) != 1 || e == nil || !strings.HasPrefix(fmt.Sprintf("%s: %s", e.Code, e.Message), want) {
			t.Errorf("got %s, want %s", reply.AppendJSON(nil), want)
		}
		untouched.Apply(start, tick())
		var got, same bytes.Buffer
		_, _ = m.Exchange().Capture().WriteTo(&got)
		_, _ = untouched.Exchange().Capture().WriteTo(&same)
		if got.Len() == 0 || !bytes.Equal(got.Bytes(), same.Bytes()) {
			t.Errorf("%s changed the exchange", text)
		}
	}
}

func TestTimersFireBeforeTheMachinesOwnRefusal(t *testing.T) {
	m := opened(t, auctioned)
	events := m.Apply(start.Add(time.Minute), &parse(t, `{"type":"away","symbol":"XYZ","bid":1e999}`)[0]).Events
	last := events[len(events)-1]
	if events[0].At != start.Add(time.Second) || last.Kind != protocol.EventRejected || last.I != int64(len(events)-1) || last.Seq != 6 {
		t.Errorf("got %+v", events)
	}
}

func TestAVoidedCommandKeepsItsPlaceAndDoesNothing(t *testing.T) {
	m := opened(t, auctioned)
	c := on("s", 1, bid("a", 220))
	c.Voided = true
	reply := m.Apply(start.Add(time.Millisecond), c)
	if len(reply.Events) != 1 || reply.Events[0].Code != protocol.CodeVoided || reply.Seq != 6 || m.StreamPosition("", "s") != 1 {
		t.Errorf("got %s", reply.AppendJSON(nil))
	}
	if due, running := m.NextTimer(); !running || due != start.Add(time.Second) || m.Time() != start.Add(time.Millisecond) {
		t.Errorf("the clock is at %s, and the auction is due at %s (%v)", m.Time(), due, running)
	}
}

func TestVoidingACommandGetsPastATimerThatCrashes(t *testing.T) {
	m := opened(t, auctioned)
	m.Exchange().Observe(func(n explain.Note) {
		if n.Kind == explain.NoteTurn {
			t.Fatal("the auction's order has its turn, which is where the crash is")
		}
	})
	due := start.Add(time.Second)
	m.Apply(due, &protocol.Command{Body: &protocol.Tick{}, Voided: true})
	m.Apply(due, &protocol.Command{Body: &protocol.Tick{}})
	if _, running := m.NextTimer(); running {
		t.Error("the auction still runs")
	}
}

func TestAVoidedCommandThatIsSentAgainGetsItsRefusal(t *testing.T) {
	m := opened(t)
	c := on("s", 1, bid("a", 220))
	c.Voided = true
	m.Apply(start, c)
	for _, m := range []*state.Machine{m, restored(t, m)} {
		reply := m.Apply(start, on("s", 1, bid("a", 220)))
		if e := reply.Rejection(); !reply.Duplicate || e == nil || e.Code != protocol.CodeVoided {
			t.Errorf("got %s", reply.AppendJSON(nil))
		}
		if other := m.Apply(start, on("s", 1, bid("b", 220))); errorCode(other) != protocol.CodeStreamConflict {
			t.Errorf("another command at its number: got %s", other.AppendJSON(nil))
		}
	}
}

func TestTheHashCoversTheCommandItsSenderAndItsTime(t *testing.T) {
	signed := bid("a", 100)
	signed.Sender = "desk"
	seen := map[state.Hash]string{opened(t).Hash(): "nothing"}
	for name, apply := range map[string]func(*state.Machine){
		"a bid":         func(m *state.Machine) { m.Apply(start, bid("a", 100)) },
		"another price": func(m *state.Machine) { m.Apply(start, bid("a", 105)) },
		"a sender":      func(m *state.Machine) { m.Apply(start, signed) },
		"a later time":  func(m *state.Machine) { m.Apply(start+1, bid("a", 100)) },
		"a tick":        func(m *state.Machine) { m.Apply(start, tick()) },
	} {
		m := opened(t)
		apply(m)
		if other, clash := seen[m.Hash()]; clash {
			t.Errorf("%s and %s give one hash", name, other)
		}
		seen[m.Hash()] = name
	}
}
