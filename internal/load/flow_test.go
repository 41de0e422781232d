package load

import (
	"testing"
	"time"

	"strikebook/protocol"
	"strikebook/state"
)

func TestTheFlowIsMostlyQuotesTradesEveryWayAndKeepsTheBooksBounded(t *testing.T) {
	const commands = 100_000
	flow, machine, now := NewFlow("T", 1, protocol.DefaultStart), state.New(), protocol.DefaultStart
	seen := map[string]int{}
	apply := func(body protocol.Body) {
		command := protocol.Command{Body: body}
		if err := command.Validate(); err != nil {
			t.Fatal(err)
		}
		now = now.Add(20 * time.Microsecond)
		reply := machine.Apply(now, &command)
		flow.Watch(reply.Events)
		seen[command.Type()]++
		for _, e := range reply.Events {
			seen[e.Kind.String()+e.Against.String()]++
			if e.Kind == protocol.EventRejected && e.Code != protocol.CodeUnknownOrder {
				t.Fatalf("only a late cancel should be refused: %s", e.Message)
			}
		}
	}
	for _, body := range flow.Setup() {
		apply(body)
	}
	for range commands {
		apply(flow.Next())
	}
	for _, kind := range []string{"trade", "cancelled", "respond", "auction_ended", "complex_filllegs", "complex_fillcomplex"} {
		if seen[kind] < 50 {
			t.Errorf("only %d of %s", seen[kind], kind)
		}
	}
	if seen["quote"] < commands*3/4 || seen["rejected"] > commands/50 || seen["rested"]-seen["cancel"] > restingOrders+1 {
		t.Errorf("the mix is %v", seen)
	}
}

func TestAFixedRateKeepsItsScheduleThroughAStall(t *testing.T) {
	start := time.Now().Add(-time.Minute)
	if due := (Pace{Rate: 1000}).await(start, 1500); due.Sub(start) != 1500*time.Millisecond {
		t.Errorf("command 1,500 was due after %s", due.Sub(start))
	}
}
