package protocol

import (
	"reflect"
	"testing"
)

var plainCommands = []Command{
	{Body: &Order{Firm: "BRK", ID: "an id that is thirty-two letters", Origin: Customer, Side: Sell, Qty: 200, Symbol: "XYZ270115C00045000", Price: Some(MaxPrice), TIF: GTC}, Stream: "s", N: 200, Sender: "desk"},
	{Body: &Order{Firm: "BRK", ID: "market", Origin: MarketMaker, Side: Buy, Qty: 1, Symbol: "XYZ", TIF: IOC}, Sender: "desk"},
	{Body: &Quote{Firm: "MM1", Symbol: "XYZ270115C00045000", Ask: Some[Price](0), AskQty: Some[int64](40_000)}, Stream: "s", N: 1 << 31},
	{Body: &Cancel{Firm: "BRK", ID: "a"}},
}

// readBothWays gives the plain reader a used command and used bodies, so that
// it must assign every field.
func readBothWays(t *testing.T, data []byte) (plain bool) {
	var d Decoder
	d.Recycle()
	d.bodies[kindOrder].all = []Body{&Order{Price: Some[Price](1), TIF: FOK, Attributable: true, SolicitedBy: "OLD"}}
	d.bodies[kindQuote].all = []Body{&Quote{Bid: Some[Price](1), PennyAsk: Some[Price](1), Manual: true}}
	got, want := Command{Stream: "old", N: 9, Sender: "old", Via: &Via{}, Voided: true, Unfit: []Unfit{{}}}, Command{}
	n := d.plainCommand(data, &got)
	if n == 0 {
		return false
	}
	if rest, err := new(Decoder).anyCommand(data, &want); err != nil || len(rest) != len(data)-n || !reflect.DeepEqual(got, want) {
		t.Fatalf("% x reads as %+v %+v, but the general reader gives %+v %+v, %v", data, got, got.Body, want, want.Body, err)
	}
	return true
}

func TestThePlainReaderTakesPlainCommandsAndAgreesOnEveryAlteredByte(t *testing.T) {
	for _, c := range plainCommands {
		data := c.AppendPack(nil)
		if !readBothWays(t, data) {
			t.Errorf("it gave up on %s", c.AppendJSON(nil))
		}
		for i, was := range data {
			readBothWays(t, data[:i:i])
			for b := range 256 {
				data[i] = byte(b)
				readBothWays(t, data)
			}
			data[i] = was
		}
	}
}

func FuzzPlainReader(f *testing.F) {
	for _, c := range plainCommands {
		f.Add(c.AppendPack(nil))
	}
	f.Fuzz(func(t *testing.T, data []byte) { readBothWays(t, data) })
}
