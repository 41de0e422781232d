package visible_test

import (
	"strings"
	"testing"

	"strikebook/internal/testaid"
	"strikebook/internal/visible"
	"strikebook/protocol"
)

// eventJSON writes an event of seq 9 from its kind and its own fields.
func eventJSON(kind, fields string) string {
	return `{"event":"` + kind + `","seq":9,"i":0,"at":"2027-01-04T14:30:00.5Z"` + strings.TrimSuffix(","+fields, ",") + `}`
}

const tradeTerms = `"trade":4,"symbol":"XYZ270115C00045000","price":"1.08","qty":10`

var (
	trade      = eventJSON("trade", tradeTerms+`,"buy_firm":"BRK","buy_id":"b","sell_firm":"MM1","sell_id":"ask","rule":"uma","auction":2`)
	cancelled  = eventJSON("cancelled", `"firm":"BRK","id":"a","qty":3,"reason":"requested","symbol":"XYZ"`)
	configured = eventJSON("configured", `"class":"XYZ","settings":{"market_makers":["MM1"],"dpm":"MM1","hal":true}`)
	bbo        = eventJSON("bbo", `"symbol":"XYZ","ask":"1.20","ask_qty":5,"ask_penny":true`)
	rejected   = eventJSON("rejected", `"code":"bad_price","message":"\"<b>\" is wrong"`)
)

func parseEvent(t *testing.T, text string) (e protocol.Event) {
	t.Helper()
	testaid.Check(t, e.UnmarshalJSON([]byte(text)))
	return e
}

func TestWhoSeesWhat(t *testing.T) {
	var (
		public   = visible.Viewer{}
		buyer    = visible.Viewer{Firms: []string{"BRK"}}
		seller   = visible.Viewer{Firms: []string{"MM1"}}
		operator = visible.Viewer{Operator: true}
	)
	for _, c := range []struct {
		viewer      visible.Viewer
		event, want string
	}{
		{operator, trade, trade},
		{public, trade, eventJSON("trade", tradeTerms)},
		{buyer, trade, eventJSON("trade", tradeTerms+`,"buy_firm":"BRK","buy_id":"b","rule":"uma","auction":2`)},
		{seller, trade, eventJSON("trade", tradeTerms+`,"sell_firm":"MM1","sell_id":"ask","rule":"uma","auction":2`)},
		{buyer, cancelled, cancelled},
		{seller, cancelled, ""},
		{public, bbo, bbo},
		{public, rejected, ""},
		{visible.Viewer{Firms: []string{""}}, rejected, ""},
		{public, configured, eventJSON("configured", `"class":"XYZ","settings":{"hal":true}`)},
	} {
		original, got := parseEvent(t, c.event), ""
		if e, ok := c.viewer.Filter(original); ok {
			got = string(e.AppendJSON(nil))
		}
		if got != c.want {
			t.Errorf("%+v\n sees %s\n want %s", c.viewer, got, c.want)
		}
		if c.viewer.SeesWhole([]protocol.Event{parseEvent(t, bbo), original}) && got != c.event {
			t.Errorf("%+v is said to see %s whole", c.viewer, c.event)
		}
		if after := string(original.AppendJSON(nil)); after != c.event {
			t.Errorf("filtering altered the event for others: %s", after)
		}
	}
}

func TestASenderSeesItsOwnRefusalButNotOthersOrders(t *testing.T) {
	reply := protocol.Reply{Events: []protocol.Event{parseEvent(t, cancelled), parseEvent(t, rejected)}}
	visible.Viewer{}.FilterReply(&reply)
	if len(reply.Events) != 1 || reply.Rejection() == nil {
		t.Errorf("got %s", reply.AppendJSON(nil))
	}
}
