package protocol_test

import (
	"bytes"
	"testing"

	"github.com/shopspring/decimal"

	"strikebook/internal/testaid"
	"strikebook/protocol"
)

// roundTrip holds what the journal and its export rely on: any command that
// was read is valid, and comes back the same from both encodings.
func roundTrip(t *testing.T, c *protocol.Command) {
	packed := c.AppendPack(nil)
	if err := c.Validate(); err != nil {
		t.Fatalf("%s was read, but is not valid: %v", c.AppendJSON(nil), err)
	}
	var fromPack protocol.Command
	if rest, err := new(protocol.Decoder).Command(packed, &fromPack); err != nil || len(rest) > 0 {
		t.Fatalf("%s: %v", c.AppendJSON(nil), err)
	}
	if fromJSON := parse(t, string(fromPack.AppendJSON(nil))); !bytes.Equal(fromJSON.AppendPack(nil), packed) {
		t.Fatalf("%s came back as %s", c.AppendJSON(nil), fromJSON.AppendJSON(nil))
	}
}

func FuzzCommandJSON(f *testing.F) {
	for _, text := range canonical {
		f.Add([]byte(text))
	}
	f.Add([]byte("[" + canonical[0] + "]"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var commands []protocol.Command
		testaid.AllocatesLittle(t, len(data), func() { commands, _, _ = protocol.ParseCommands(data, 100) })
		for i := range commands {
			roundTrip(t, &commands[i])
		}
	})
}

func FuzzCommandPack(f *testing.F) {
	for _, text := range canonical {
		c := parse(f, text)
		f.Add(c.AppendPack(nil))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var (
			c   protocol.Command
			err error
		)
		testaid.AllocatesLittle(t, len(data), func() { _, err = new(protocol.Decoder).Command(data, &c) })
		if err == nil {
			roundTrip(t, &c)
		}
	})
}

func FuzzReply(f *testing.F) {
	for _, text := range events {
		reply := protocol.Reply{Seq: 9, Events: []protocol.Event{parseEvent(f, text)}}
		f.Add(reply.AppendPack(nil))
		f.Add(reply.AppendJSON(nil))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var reply protocol.Reply
		const eventGrowth = 8 // five bytes can be a whole Event
		testaid.AllocatesLittle(t, eventGrowth*len(data), func() {
			if _, err := new(protocol.Decoder).Reply(data, &reply); err != nil {
				_ = reply.UnmarshalJSON(data)
			}
		})
	})
}

func FuzzCommandFile(f *testing.F) {
	f.Add([]byte(cleanFile))
	f.Add([]byte("\xff\xfe[\x00]\x00"))
	f.Add([]byte("[\r\n" + canonical[2] + "\r\n]"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var file *protocol.File
		testaid.AllocatesLittle(t, len(data), func() { file, _ = protocol.ReadFile("f", bytes.NewReader(data)) })
		if file == nil {
			return
		}
		lines := 0
		for line := range file.Lines() {
			roundTrip(t, &line.Command)
			lines++
		}
		if lines != file.Len() {
			t.Fatalf("%d lines of %d", lines, file.Len())
		}
	})
}

func FuzzSymbolAndPrice(f *testing.F) {
	for _, text := range []string{call45, "xyz   280229p00045500", "XYZ", "1.08", "-.4", "1e999", "108e-2"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if in, err := protocol.ParseSymbol(text); err == nil {
			if again, err := protocol.ParseSymbol(in.String()); err != nil || again != in {
				t.Fatalf("%q reads as %+v, and %s as %+v", text, in, in, again)
			}
		}
		if p, err := protocol.ParsePrice(text); err == nil && p != 0 {
			if want, err := decimal.NewFromString(text); err != nil || !want.Equal(decimal.New(int64(p), -2)) {
				t.Fatalf("%q reads as %s", text, p)
			}
		}
	})
}
