package wire_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"
	"github.com/vmihailenco/msgpack/v5"

	"strikebook/internal/testaid"
	"strikebook/internal/wire"
	"strikebook/protocol"
)

func cancels(n int) []byte {
	var b wire.Builder
	b.Begin(wire.Commands)
	for range n {
		b.Add(&protocol.Command{Body: &protocol.Cancel{Firm: "BRK", ID: "a"}})
	}
	b.End()
	var out bytes.Buffer
	_, _ = b.WriteTo(&out)
	return out.Bytes()
}

func framed(payload []byte) []byte {
	return append(binary.BigEndian.AppendUint32(nil, uint32(len(payload))), payload...)
}

func TestFramesSurviveArrivingAByteAtATime(t *testing.T) {
	counts := []int{1, 0, wire.MaxCommands, 2}
	var stream []byte
	for _, n := range counts {
		stream = append(stream, cancels(n)...)
	}
	r := wire.NewReader(iotest.OneByteReader(bytes.NewReader(stream)), wire.MaxRequestBytes)
	one := (&protocol.Command{Body: &protocol.Cancel{Firm: "BRK", ID: "a"}}).AppendPack(nil)
	for _, n := range counts {
		frame, err := r.Next()
		if err != nil || frame.Kind != wire.Commands || frame.Count != n || !bytes.Equal(frame.Items, bytes.Repeat(one, n)) {
			t.Fatalf("a frame of %d came back with %d items: %v", n, frame.Count, err)
		}
	}
	if _, err := r.Next(); !errors.Is(err, io.EOF) {
		t.Errorf("after the last frame: %v", err)
	}
}

func TestAnotherLibraryReadsAndWritesFrames(t *testing.T) {
	var ours any
	if err := msgpack.Unmarshal(cancels(1)[4:], &ours); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]any{int8(1), []any{[]any{int8(5), []any{"BRK", "a"}}}}, ours); diff != "" {
		t.Error(diff)
	}
	theirs, _ := msgpack.Marshal([]any{uint32(wire.Leader), []any{"n1", "n2", "http://n2", "from a later version"}})
	frame, err := wire.NewReader(bytes.NewReader(framed(theirs)), 100).Next()
	hint, hintErr := frame.Hint()
	if err != nil || hintErr != nil || frame.Kind != wire.Leader || hint != (wire.Hint{Node: "n1", Leader: "n2", URL: "http://n2"}) {
		t.Errorf("got %+v, %v, %v", hint, err, hintErr)
	}
}

func TestABadFrameIsNamedAndCostsNoMemory(t *testing.T) {
	for name, c := range map[string]struct {
		data []byte
		want error
	}{
		"a length over the limit":     {[]byte{0xff, 0xff, 0xff, 0xff}, wire.ErrTooLarge},
		"a gigabyte that never comes": {[]byte{0x40, 0, 0, 0, 0x92}, io.ErrUnexpectedEOF},
		"half a length":               {[]byte{0, 0}, io.ErrUnexpectedEOF},
		"no bytes":                    {framed(nil), wire.ErrMalformed},
		"a map":                       {framed([]byte{0x80}), wire.ErrMalformed},
		"a count beyond its bytes":    {framed([]byte{0x92, 1, 0xdd, 0xff, 0xff, 0xff, 0xff}), wire.ErrMalformed},
	} {
		testaid.AllocatesLittle(t, len(c.data), func() {
			if _, err := wire.NewReader(bytes.NewReader(c.data), wire.MaxReplyBytes).Next(); !errors.Is(err, c.want) {
				t.Errorf("%s: got %v, want %v", name, err, c.want)
			}
		})
	}
}

func FuzzFrames(f *testing.F) {
	f.Add(append(cancels(2), cancels(0)...))
	f.Add(framed([]byte{0x92, 4, 0x93, 0xa1, 'a', 0xa0, 0xa0}))
	f.Add([]byte{0x3f, 0xff, 0xff, 0xff, 0x92})
	f.Fuzz(func(t *testing.T, data []byte) {
		testaid.AllocatesLittle(t, len(data), func() {
			var decoder protocol.Decoder
			for r := wire.NewReader(bytes.NewReader(data), wire.MaxReplyBytes); ; {
				frame, err := r.Next()
				if err != nil {
					return
				}
				if frame.Count > len(frame.Items) {
					t.Fatalf("%d items in %d bytes", frame.Count, len(frame.Items))
				}
				_, _ = frame.Hint()
				for rest, left := frame.Items, frame.Count; left > 0 && err == nil; left-- {
					rest, err = decoder.Command(rest, new(protocol.Command))
				}
			}
		})
	})
}
