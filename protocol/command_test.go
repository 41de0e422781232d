package protocol_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/vmihailenco/msgpack/v5"

	"strikebook/protocol"
)

const (
	call45 = "XYZ270115C00045000"
	spread = `[{"symbol":"XYZ270115C00045000","side":"buy","ratio":1},{"symbol":"XYZ270115C00050000","side":"sell","ratio":2}]`
)

// canonical has every field of every command, spelt as the exchange writes it.
var canonical = []string{
	`{"type":"order","firm":"BRK","id":"a 1","origin":"customer","side":"buy","qty":10,"symbol":"XYZ270115C00045000","price":"1.08","tif":"gtc","attributable":true,"solicited_by":"BD1","stream":"s","n":7,"sender":"desk","voided":true}`,
	`{"type":"order","firm":"BRK","id":"<\"x\">","origin":"market_maker","side":"sell","qty":0,"symbol":"XYZ"}`,
	`{"type":"complex","firm":"BRK","id":"c","origin":"broker_dealer","legs":` + spread + `,"qty":5,"price":"-0.40","tif":"fok","aon":true,"coa":true,"attributable":true,"booth":true}`,
	`{"type":"complex","firm":"BRK","id":"even","origin":"customer","legs":` + spread + `,"qty":5,"price":"0.00"}`,
	`{"type":"complex","firm":"BRK","id":"market","origin":"customer","legs":[],"qty":5}`,
	`{"type":"quote","firm":"MM1","symbol":"XYZ270115P00045500","bid":"1.00","bid_qty":1,"ask":"1.20","ask_qty":0,"penny_bid":"1.01","penny_bid_qty":3,"penny_ask":"1.19","penny_ask_qty":4,"manual":true}`,
	`{"type":"quote","firm":"MM1","symbol":"XYZ270115C00045000"}`,
	`{"type":"respond","firm":"MM1","id":"r","auction":3,"qty":4,"origin":"customer","side":"sell","price":"0.00"}`,
	`{"type":"cancel","firm":"BRK","id":"a"}`,
	`{"type":"replace","firm":"BRK","id":"a","price":"1.10","qty":0}`,
	`{"type":"mass_cancel","firm":"BRK","class":"XYZ","keep_gtc":true,"quotes_only":true}`,
	`{"type":"release","firm":"BRK","id":"a","coa":true}`,
	`{"type":"floor_trade","firm":"FB1","id":"f","crowd":[{"firm":"MM1","price":"1.20","qty":5,"rank":1,"g_exempt":true,"cross":true}],"origin":"customer","qty":5,"price":"1.20","symbol":"XYZ270115C00045000","side":"buy","g_exempt":true,"rotation":true,"size_quote":true}`,
	`{"type":"floor_trade","firm":"FB1","id":"f","crowd":[],"origin":"customer","qty":5,"price":"0.00","legs":` + spread + `}`,
	`{"type":"class","class":"XYZ","increments":"pilot","algorithm":"pro_rata","uma_parity":0,"customer_priority":false,"market_turner":true,"market_makers":["MM1","MM2"],"dpm":"MM1","penny_pricing":true,"hal":true,"hal_exposure":"1.5s","hal_allocation":"500ms","hybrid3":false,"attribution":[],"complex_increment":"0.05","cob_origins":["customer"],"cob_origins_from_par":["customer","market_maker"],"coa_interval":"0s","coa_increment":"0.01","coa_min_qty":10,"coa_ticks":0,"coa_types":["box","stock_option"],"group_timer":"1s","width_leg":"1.625","width_net":"0","sign_check":true,"vertical_check":true,"route_to":"bart","split_price":"off","cross_entitlement":20,"cross_min_qty":50,"exposure":"3s"}`,
	`{"type":"class","class":"XYZ","market_makers":[],"dpm":null,"coa_ticks":null}`,
	`{"type":"list","symbols":["XYZ270115C00045000"]}`,
	`{"type":"series","symbol":"XYZ270115C00045000","penny_pricing":false,"width_leg":null}`,
	`{"type":"series","symbol":"XYZ270115C00045000","penny_pricing":null,"width_leg":"2"}`,
	`{"type":"venue","penny_indicator":false,"rules":1}`,
	`{"type":"away","symbol":"XYZ","ask":"50.00"}`,
	`{"type":"linkage_report","firm":"BRK","id":"a","filled":0,"price":"1.15"}`,
	`{"type":"halt","class":"XYZ"}`,
	`{"type":"resume","class":"XYZ"}`,
	`{"type":"open"}`,
	`{"type":"close","date":"2027-01-04"}`,
	`{"type":"tick"}`,
	`{"type":"session","firm":"BRK","action":"logon","notice":"35=A","id":"a","node":"n1","epoch":1,"sent":"2027-01-04T14:30:00Z","reset":true,"drop_copy":true,"auctions":true,"cancel_on_disconnect":true,"via":{"session":"BRK-1","link":9}}`,
	`{"type":"cancel","firm":"BRK","id":"a","via":{"session":"BRK","link":9,"n":2,"in":3,"read":4,"ref":"b","memo":"1=x","again":true,"more":true,"side":"sell","symbol":"XYZ","legs":` + spread + `,"origin":"customer","tif":"day","aon":true}}`,
	// Numbers that no field can hold stay as they were sent.
	`{"type":"away","symbol":"XYZ","bid":"1.085","ask":"1e999"}`,
	`{"type":"floor_trade","firm":"FB1","id":"f","crowd":[{"firm":"MM1","price":"1.20","qty":5,"rank":1},{"firm":"MM2","price":"18446744073709551617","qty":5,"rank":1}]}`,
}

func parse(t testing.TB, text string) protocol.Command {
	t.Helper()
	var c protocol.Command
	if err := c.UnmarshalJSON([]byte(text)); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return c
}

func TestEveryCommandSurvivesBothEncodings(t *testing.T) {
	var reusing protocol.Decoder
	for _, text := range canonical {
		c := parse(t, text)
		if err := c.Validate(); err != nil {
			t.Errorf("%s: %v", text, err)
		}
		packed := c.AppendPack(nil)
		var back protocol.Command
		reusing.Recycle()
		if rest, err := reusing.Command(packed, &back); err != nil || len(rest) > 0 {
			t.Fatalf("%s: %v, with %d bytes left", text, err, len(rest))
		}
		if got := string(back.AppendJSON(nil)); got != text {
			t.Errorf("got  %s\nwant %s", got, text)
		}
		if diff := cmp.Diff(c, back); diff != "" {
			t.Errorf("%s: a reused body kept something:\n%s", text, diff)
		}
	}
}

func TestAnotherLibraryReadsAndWritesOurMsgpack(t *testing.T) {
	for _, text := range canonical {
		c := parse(t, text)
		var generic any
		if err := msgpack.Unmarshal(c.AppendPack(nil), &generic); err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		theirs, err := msgpack.Marshal(generic) // with integers of other widths
		if err != nil {
			t.Fatal(err)
		}
		var back protocol.Command
		if _, err := new(protocol.Decoder).Command(theirs, &back); err != nil || !cmp.Equal(c, back) {
			t.Errorf("%s came back as %+v, %v", text, back.Body, err)
		}
	}
}

func TestTheMsgpackFormIsAnArrayWithNoTrailingNils(t *testing.T) {
	c := protocol.Command{Body: &protocol.Replace{Firm: "BRK", ID: "a", Qty: protocol.Some[int64](0)}, Stream: "s", N: 2}
	want := []byte("\x94\x06" + "\x94\xa3BRK\xa1a\xc0\x00" + "\xa1s\x02")
	if got := c.AppendPack(nil); !bytes.Equal(got, want) {
		t.Errorf("got % x\nwant % x", got, want)
	}
}

func TestSpellingsWithOneMeaningAreForgiven(t *testing.T) {
	const want = `{"type":"order","firm":"BRK","id":"7","origin":"customer","side":"buy","qty":10,"symbol":"XYZ270115C00045000","price":"1.50","attributable":true}`
	for _, text := range []string{
		`{"type":"order","firm":"brk","id":"7","origin":"Customer","side":"BUY","qty":10,"symbol":"xyz270115c00045000","price":1.5,"attributable":true,"tif":"DAY"}`,
		`{"TYPE":" Order ","Firm":" BRK","ID":7,"origin":"customer","side":"buy ","qty":"10","symbol":"XYZ   270115C00045000"," price ":" 1.500 ","attributable":"TRUE"}`,
		` { "price" : 15e-1, "qty":10.0, "attributable":true, "solicited_by":null, "symbol":"XYZ270115C00045000","side":"buy","origin":"customer","id":"\u0037","firm":"BRK","type":"order","after":"1s"} `,
	} {
		c := parse(t, text)
		if got := string(c.AppendJSON(nil)); got != want {
			t.Errorf("%s\nreads as %s", text, got)
		}
	}
}

func TestUnreadableCommandsNameTheFieldAndTheCause(t *testing.T) {
	order := func(more string) string {
		return `{"type":"order","firm":"BRK","id":"a","origin":"customer","side":"buy","symbol":"XYZ",` + more + `}`
	}
	for text, want := range map[string]string{
		``:                                   `malformed JSON: there is no value`,
		`{"type":"tick"`:                     `it ends before its quotes and brackets are closed`,
		`{"type":"tick",}`:                   `malformed JSON at byte 15`,
		`{"type":"tick"} x`:                  `"x" follows the end`,
		`"tick"`:                             `is not a JSON object`,
		`{"firm":"A"}`:                       `field "type" is missing`,
		`{"type":"buy"}`:                     `field "type": "buy" must be one of order, complex,`,
		order(`"qty":1,"prise":"1.00"`):      `unknown field "prise"; the fields here are type, firm, id,`,
		order(`"qyt":1`):                     `unknown field "qyt"`,
		order(`"price":"1.00"`):              `field "qty" is missing`,
		order(`"qty":1,"QTY":2`):             `field "qty" is given twice`,
		order(`"qty":1.5`):                   `field "qty": "1.5" must be a whole number`,
		order(`"qty":"1.000"`):               `could mean thousands or decimals`,
		order(`"qty":[1]`):                   `field "qty" takes one value`,
		order(`"qty":1,"price":"1,50"`):      `field "price": "1,50" has a comma`,
		order(`"qty":1,"price":""`):          `field "price": "" is not a number`,
		order(`"qty":1,"price":"NaN"`):       `is not a number`,
		order(`"qty":1,"price":null`):        `field "price" is null; for a market order, leave it out`,
		order(`"qty":1,"attributable":1`):    `must be true or false`,
		order(`"qty":1,"solicited_by":"ı"`):  `must be 1 to 4 letters or digits`,
		order(`"qty":1,"stream":"s"`):        `"stream" and "n" go together`,
		order(`"qty":1,"stream":"s","n":-1`): `field "n": "-1" must not be negative`,
		order(`"qty":1,"price":` + strings.Repeat("9", 65)):             `is longer than 64 characters`,
		`{"type":"cancel","firm":"BRK","id":"a\nb"}`:                    `field "id": "a\nb" must be 1 to 32 printable ASCII`,
		`{"type":"list","symbols":["XYZ","XYZ270230C00045000"]}`:        `field "symbols[1]": "XYZ270230C00045000" has the expiry 270230, which is no date`,
		`{"type":"list","symbols":"XYZ"}`:                               `field "symbols" must be a list`,
		`{"type":"tick","at":"2027-01-04T14:30:00"}`:                    `has no zone`,
		`{"type":"tick","at":"2300-01-04T14:30:00Z"}`:                   `outside the years`,
		`{"type":"tick","after":500}`:                                   `is not a duration with a unit`,
		`{"type":"tick","after":"-1s"}`:                                 `must not be negative`,
		`{"type":"tick","after":"1s","at":"2027-01-04T14:30:00Z"}`:      `not both`,
		`{"type":"close","date":"01/02/2027"}`:                          `year-month-day`,
		`{"type":"floor_trade","firm":"A","id":"a","crowd":[7]}`:        `field "crowd[0]" must be an object`,
		`{"type":"floor_trade","firm":"A","id":"a","crowd":[],"qty":1}`: `a new floor order needs`,
		`{"type":"complex","firm":"A","id":"a","origin":"customer","qty":1,"legs":[{"symbol":"XYZ","side":"buy","ration":2}]}`: `unknown field "legs[0].ration"`,
		`{"type":"tick","x":` + strings.Repeat("[", 5000):                                                                      `nested more deeply`,
		`{"type":"list","symbols":[` + strings.Repeat(`"A",`, protocol.MaxSymbols) + `"A"]}`:                                   `has 10001 items, and the limit is 10000`,
		`{"type":"tick"}` + strings.Repeat(" ", protocol.MaxCommandBytes):                                                      `at most 524288 bytes`,
	} {
		var c protocol.Command
		if err := c.UnmarshalJSON([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.100s\n got: %v\nwant: %s", text, err, want)
		}
	}
}

func TestValidateChecksAndSpellsCommandsBuiltInGo(t *testing.T) {
	cancel := &protocol.Cancel{Firm: "brk", ID: "a"}
	if err := (&protocol.Command{Body: cancel}).Validate(); err != nil || cancel.Firm != "BRK" {
		t.Errorf("firm %q, %v", cancel.Firm, err)
	}
	for want, c := range map[string]protocol.Command{
		`field "type" is missing`:         {},
		`field "id" is missing`:           {Body: &protocol.Cancel{Firm: "BRK"}},
		`field "legs[0].side" is missing`: {Body: &protocol.Complex{Firm: "A", ID: "a", Origin: protocol.Customer, Legs: []protocol.Leg{{Symbol: call45}}}},
		`field "side": "9" must be`:       {Body: &protocol.Respond{Firm: "A", ID: "a", Side: 9}},
		`field "date"`:                    {Body: &protocol.Close{Date: 1 << 40}},
		`unfit numbers does not match`:    {Body: &protocol.Tick{}, Unfit: []protocol.Unfit{{Field: "price", Text: "1e999"}}},
	} {
		if err := c.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestBadMsgpackIsRefused(t *testing.T) {
	for want, data := range map[string]string{
		`field "type": "99" must be one of`: "\x92\x63\x90",
		`field "id" is missing`:             "\x92\x05\x91\xa1A",
		`more fields than this version`:     "\x92\x05\x93\xa1A\xa1a\x01",
		`must be 1 to 4 letters`:            "\x92\x05\x92\xa1!\xa1a",
		`field "symbols": msgp: too few`:    "\x92\x0b\x91\xdd\xff\xff\xff\xff", // claims four billion
		`field "firm": msgp: too few`:       "\x92\x05\x92\xdb\xff\xff\xff\xff",
	} {
		var c protocol.Command
		if _, err := new(protocol.Decoder).Command([]byte(data), &c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestARequestBodyIsOneCommandOrAnArray(t *testing.T) {
	const tick = `{"type":"tick"}`
	if got, array, err := protocol.ParseCommands([]byte("\uFEFF"+tick), 2); err != nil || array || len(got) != 1 {
		t.Errorf("one command: %v, %v, %v", got, array, err)
	}
	if got, array, err := protocol.ParseCommands([]byte(" ["+tick+",\n"+tick+"]\n"), 2); err != nil || !array || len(got) != 2 {
		t.Errorf("an array: %v, %v, %v", got, array, err)
	}
	for body, want := range map[string]string{
		"[" + tick + `,{"type":"halt"}]`:           `command 2 of the array: field "class" is missing`,
		"[" + tick + "," + tick + "," + tick + "]": "at most 2 commands",
		"[" + tick:        "it ends before",
		"[" + tick + "]]": "follows the end",
	} {
		if got, _, err := protocol.ParseCommands([]byte(body), 2); got != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", body, err, want)
		}
	}
}

func TestCommandsWorkWithEncodingJSON(t *testing.T) {
	var commands []protocol.Command
	text := "[" + canonical[0] + "," + canonical[2] + "]"
	if err := json.Unmarshal([]byte(text), &commands); err != nil {
		t.Fatal(err)
	}
	if got, err := json.Marshal(commands); err != nil || string(got) != text {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAnUnknownFieldIsOfferedOnlyThoseThatACallerMaySend(t *testing.T) {
	err := new(protocol.Command).UnmarshalJSON([]byte(`{"type":"halt","klass":"XYZ"}`))
	if want := "the fields here are type, class, stream, n, at, after"; err == nil || !strings.HasSuffix(err.Error(), want) {
		t.Errorf("got %v, want it to end in %q", err, want)
	}
}
