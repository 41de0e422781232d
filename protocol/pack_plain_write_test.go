package protocol

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"testing"
)

// scramble sets each field of a struct to zero or to a value of any size. It
// goes by reflection, so that a field added later is not missed.
func scramble(random *rand.Rand, v reflect.Value) {
	for _, field := range v.Fields() {
		switch {
		case field.Kind() == reflect.Struct:
			scramble(random, field)
		case random.IntN(2) == 0:
		case field.CanInt():
			field.SetInt(int64(random.Uint64()) >> random.IntN(64))
		case field.CanUint():
			field.SetUint(random.Uint64() >> random.IntN(64))
		case field.Kind() == reflect.Bool:
			field.SetBool(true)
		case field.Kind() == reflect.String:
			field.SetString("a text that is over thirty-one bytes"[random.IntN(36):])
		case field.Kind() == reflect.Slice:
			field.Set(reflect.MakeSlice(field.Type(), 1, 1))
		case field.Kind() == reflect.Pointer:
			field.Set(reflect.New(field.Type().Elem()))
		}
	}
}

func TestThePlainWriterGivesTheGeneralWritersBytes(t *testing.T) {
	random, taken := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	compare := func(what string, plain func([]byte) ([]byte, bool), want []byte) {
		if got, ok := plain([]byte("x")); ok {
			if taken[what]++; !bytes.Equal(got[1:], want) {
				t.Fatalf("%s is written as % x, and not % x", what, got[1:], want)
			}
		}
	}
	for i := range 50_000 {
		c, e, r := Command{Body: newBody[1+i%int(kindCount-1)]()}, Event{}, Reply{}
		for _, value := range []any{&c, c.Body, &e, &r} {
			scramble(random, reflect.ValueOf(value).Elem())
		}
		e.Kind, r.Events = EventKind(i%len(eventWords)), []Event{e, e}[:i%3]
		compare(c.Type(), c.appendPlain, c.appendAny(nil))
		compare(e.Kind.String(), e.appendPlain, appendArray(nil, e.fields))
		compare("reply", func(dst []byte) ([]byte, bool) { return r.AppendPack(dst), true }, appendArray(nil, r.fields))
		compare("reply", func(dst []byte) ([]byte, bool) { return r.AppendPackWith(dst, AppendEvents(nil, r.Events)), true }, appendArray(nil, r.fields))
	}
	if len(taken) != 9 {
		t.Errorf("it took %v, and should take three commands, five events and replies", taken)
	}
}

func TestThePlainReaderTakesPlainRepliesAndAgreesOnEveryAlteredByte(t *testing.T) {
	const at, symbol = 1_800_000_000_000_000_000, "XYZ270115C00045000"
	for _, e := range []Event{
		{Kind: EventBBO, Symbol: symbol, Ask: 300, AskQty: 5, AskPenny: true},
		{Kind: EventTrade, Trade: 70_000, Symbol: symbol, Price: Some[Price](0), Qty: 1, SellFirm: "BRK", SellID: "a", Rule: 1, Auction: 3},
		{Kind: EventCancelled, Firm: "BRK", ID: "a", Qty: 200, Reason: ReasonTimer, Symbol: symbol},
		{Kind: EventAccepted, Firm: "BRK", ID: "a", Origin: Customer, Side: Sell, Qty: 9, Leaves: 8, TIF: IOC, Symbol: "XYZ"},
	} {
		e.Seq, e.I, e.At = 7, 1, at
		var d Decoder
		data := (&Reply{Seq: 7, Epoch: 1, Events: []Event{e}}).AppendPack(nil)
		if d.plainEvent(e.AppendPack(nil), new(Event)) == 0 || d.plainReply(data, new(Reply)) == 0 {
			t.Errorf("it gave up on %s", e.AppendJSON(nil))
		}
		for i, was := range data {
			readReplyBothWays(t, &d, data[:i:i])
			for b := range 256 {
				data[i] = byte(b)
				readReplyBothWays(t, &d, data)
			}
			data[i] = was
		}
	}
}

func readReplyBothWays(t *testing.T, d *Decoder, data []byte) {
	got, want := Reply{Duplicate: true, Error: new(Error)}, Reply{}
	if n := d.plainReply(data, &got); n > 0 {
		if rest, err := d.readArray(data, want.fields); err != nil || len(rest) != len(data)-n || !reflect.DeepEqual(got, want) {
			t.Fatalf("% x reads as %+v, but the general reader gives %+v, %v", data, got, want, err)
		}
	}
}

func TestValuesShareMemoryOnlyAcrossARecycle(t *testing.T) {
	reply := (&Reply{Seq: 1, Epoch: 1, Events: []Event{{Kind: EventBBO, Symbol: "XYZ"}}}).AppendPack(nil)
	var d Decoder
	read := func() (Body, *Event) {
		var (
			c Command
			r Reply
		)
		_, err := d.Command(plainCommands[0].AppendPack(nil), &c)
		if _, replyErr := d.Reply(reply, &r); err != nil || replyErr != nil {
			t.Fatal(err, replyErr)
		}
		return c.Body, &r.Events[0]
	}
	for _, recycle := range []bool{false, true, true, false} {
		if recycle {
			d.Recycle()
		}
		body, event := read()
		if recycle {
			d.Recycle()
		}
		if nextBody, nextEvent := read(); (body == nextBody) != recycle || (event == nextEvent) != recycle {
			t.Errorf("with recycling %v, the bodies are %p and %p, and the events %p and %p", recycle, body, nextBody, event, nextEvent)
		}
	}
}
