package codec

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
)

type sample struct {
	number int64
	small  uint8
	flag   bool
	text   string
}

func (s *sample) fields(c *Codec) {
	Int(c, &s.number)
	Int(c, &s.small)
	c.Bool(&s.flag)
	c.String(&s.text)
}

func write(s sample, to io.Writer) (int64, error) {
	w := NewWriter(to)
	s.fields(w)
	return w.Close()
}

func read(data []byte) (s sample, err error) {
	r := NewReader(data)
	s.fields(r)
	_, err = r.Close()
	return s, err
}

func TestWhatIsWrittenReadsBackAndNothingShorterOrLongerDoes(t *testing.T) {
	var out bytes.Buffer
	want := sample{-1 << 50, 200, true, strings.Repeat("x", flushAt)}
	if n, err := write(want, &out); err != nil || n != int64(out.Len()) {
		t.Fatalf("wrote %d of %d bytes: %v", n, out.Len(), err)
	}
	if got, err := read(out.Bytes()); err != nil || got != want {
		t.Errorf("it reads back otherwise: %v", err)
	}
	for _, data := range [][]byte{nil, out.Bytes()[:5], out.Bytes()[:out.Len()-1], append(out.Bytes(), 0)} {
		if _, err := read(data); err == nil {
			t.Errorf("%d bytes in place of %d read well", len(data), out.Len())
		}
	}
}

func TestANumberTooLargeForItsFieldIsAnError(t *testing.T) {
	if _, err := read([]byte{0, 0xd1, 1, 0, 0xc2, 0xa0}); err == nil || !strings.Contains(err.Error(), "near byte 1: a number is out of range") {
		t.Errorf("256 in a byte gives %v", err)
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	if _, err := write(sample{}, w); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("the error is %v", err)
	}
}
