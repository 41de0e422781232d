package protocol_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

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

	events = []string{
		trade, cancelled, configured, bbo, rejected,
		eventJSON("accepted", `"firm":"BRK","id":"c","origin":"customer","qty":5,"leaves":0,"price":"0.00","tif":"day","legs":`+spread+`,"aon":true,"attributable":true`),
		eventJSON("complex_fill", `"firm":"BRK","id":"c","qty":5,"price":"-0.40","against":"legs"`),
		eventJSON("routed", `"firm":"BRK","id":"c","qty":5,"reason":"width","to":"par"`),
		eventJSON("auction_started", `"auction":1,"kind":"coa","qty":5,"ends":"2027-01-04T14:30:01Z","legs":`+spread+`,"contingency":"aon","firm":"BRK"`),
		eventJSON("configured", `"series":{"symbol":"XYZ270115C00045000","penny_pricing":null}`),
		eventJSON("delisted", `"symbols":["XYZ270115C00045000"]`),
		eventJSON("closed", `"date":"2027-01-04"`),
		eventJSON("opened", ``),
	}
)

func parseEvent(t testing.TB, text string) (e protocol.Event) {
	t.Helper()
	if err := e.UnmarshalJSON([]byte(text)); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return e
}

func TestRepliesSurviveBothEncodings(t *testing.T) {
	for _, text := range []string{
		`{"seq":9,"epoch":2,"duplicate":true,"events":[` + strings.Join(events, ",") + `]}`,
		`{"seq":9,"epoch":1,"events":[]}`,
		`{"error":{"code":"no_leader","message":"later","outcome_unknown":false},"events":[]}`,
	} {
		var reply, back protocol.Reply
		if err := reply.UnmarshalJSON([]byte(text)); err != nil {
			t.Fatal(err)
		}
		if _, err := new(protocol.Decoder).Reply(reply.AppendPack(nil), &back); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(text, string(back.AppendJSON(nil))); diff != "" {
			t.Error(diff)
		}
	}
}

func TestAClientOutlivesNewFieldsAndEvents(t *testing.T) {
	if got := parseEvent(t, strings.Replace(bbo, `}`, `,"depth":[{"x":1}]}`, 1)); got.AskQty != 5 {
		t.Errorf("got %+v", got)
	}
	if got := parseEvent(t, eventJSON("invented", `"qty":1`)); got.Kind != 0 || got.Seq != 9 {
		t.Errorf("got %+v", got)
	}
	var e protocol.Event
	if rest, err := new(protocol.Decoder).Event([]byte("\x95\x63\x09\x00\x01\x92\x01\x02!"), &e); err != nil || e.Seq != 9 || string(rest) != "!" {
		t.Errorf("got %+v, %q, %v", e, rest, err)
	}
}
