package sessions_test

import (
	"bytes"
	"fmt"
	"maps"
	"testing"

	"strikebook/internal/flow"
	"strikebook/internal/sessions"
	"strikebook/protocol"
	"strikebook/state"
)

func reloaded(t *testing.T, m *state.Machine) *state.Machine {
	t.Helper()
	var image bytes.Buffer
	if _, err := m.Capture().WriteTo(&image); err != nil {
		t.Fatal(err)
	}
	loaded, err := state.Load(&image)
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

// One machine takes a random flow as it comes. The other takes it as an export,
// and is saved and loaded all along.
func TestSessionsFollowAnyFlowThroughExportsAndSnapshots(t *testing.T) {
	kinds := map[sessions.Kind]int{}
	for seed := range uint64(5) {
		f, m, twin, now := flow.New(flow.Config{Seed: seed, Sessions: true}), state.New(), state.New(), protocol.DefaultStart
		for i := 1; i <= 2500; i++ {
			line := f.Next()
			now = line.When(now)
			reply := m.Apply(now, &line.Command)
			if reply.Error != nil || reply.Duplicate {
				t.Fatalf("seed %d: %s took no seq: %v", seed, line.Command.AppendJSON(nil), reply.Error)
			}
			f.Watch(reply.Events)
			var exported protocol.Command
			if err := exported.UnmarshalJSON(line.Command.AppendJSON(nil)); err != nil {
				t.Fatal(err)
			}
			if twin.Apply(now, &exported); i%500 == 250 {
				twin = reloaded(t, twin)
			}
			if i%10 == 0 {
				checkOrders(t, fmt.Sprintf("seed %d, seq %d", seed, reply.Seq), m)
			}
		}
		if m.Hash() != twin.Hash() || m.Capture().Digest() != twin.Capture().Digest() {
			t.Errorf("seed %d: the machines differ", seed)
		}
		for _, h := range m.Sessions().Holders() {
			for _, message := range m.Sessions().View(h.Name).Messages {
				if message.Report != nil {
					kinds[message.Report.Kind]++
				}
			}
		}
	}
	for kind := sessions.Accepted; kind < sessions.ReportsLost; kind++ {
		if kinds[kind] == 0 {
			t.Errorf("the flows made no report of kind %d", kind)
		}
	}
}

// checkOrders holds the orders that the sessions follow to the exchange's own.
func checkOrders(t *testing.T, when string, m *state.Machine) {
	t.Helper()
	for _, h := range m.Sessions().Holders() {
		want, got := map[string]int64{}, map[string]int64{}
		page, _ := m.Exchange().Orders(protocol.OrdersQuery{Firm: h.Firm, Quotes: true, Limit: protocol.MaxPageSize})
		for _, o := range page.Orders {
			want[o.ID+o.Symbol] = o.Qty
		}
		for _, o := range m.Sessions().LiveOrders(h.Firm) {
			got[o.ID+o.Symbol] = o.Qty - o.Fills.Qty
			checkLegs(t, when, o)
		}
		if !maps.Equal(got, want) {
			t.Fatalf("%s: firm %s has\n%v\nand its sessions follow\n%v", when, h.Firm, want, got)
		}
	}
}

// checkLegs holds that a spread's legs add up to it, in size and in value.
func checkLegs(t *testing.T, when string, o *sessions.Order) {
	t.Helper()
	var cents int64
	options := len(o.Legs) > 0
	for i, leg := range o.Legs {
		if o.LegFills[i].Qty != o.Fills.Qty*leg.Ratio {
			t.Fatalf("%s: the legs of %+v are out of ratio", when, o)
		}
		if options = options && leg.Symbol != protocol.ClassOf(leg.Symbol); leg.Side == protocol.Buy {
			cents += o.LegFills[i].Cents
		} else {
			cents -= o.LegFills[i].Cents
		}
	}
	if options && cents != o.Fills.Cents {
		t.Fatalf("%s: the legs of %+v come to %d cents", when, o, cents)
	}
}
