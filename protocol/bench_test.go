package protocol_test

import (
	"testing"

	"strikebook/protocol"
)

func BenchmarkOrder(b *testing.B) {
	text := []byte(`{"type":"order","firm":"BD1","id":"1048576","origin":"broker_dealer","side":"buy","qty":42,"symbol":"XYZ270115C00045000","price":"99.87","stream":"desk-1","n":1048576,"sender":"desk"}`)
	c, e := parse(b, string(text)), parseEvent(b, trade)
	packed, buf, d := c.AppendPack(nil), []byte(nil), protocol.Decoder{}
	for _, step := range []struct {
		name string
		run  func() error
	}{
		{"read JSON", func() error { return c.UnmarshalJSON(text) }},
		{"validate", c.Validate},
		{"write msgpack", func() error { buf = c.AppendPack(buf[:0]); return nil }},
		{"read msgpack", func() error { d.Recycle(); _, err := d.Command(packed, &c); return err }},
		{"write its trade as JSON", func() error { buf = e.AppendJSON(buf[:0]); return nil }},
		{"write its trade as msgpack", func() error { buf = e.AppendPack(buf[:0]); return nil }},
	} {
		b.Run(step.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := step.run(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
