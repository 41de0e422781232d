package fixmsg

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/quickfixgo/quickfix"

	"strikebook/internal/testaid"
)

func wire(text string) []byte { return []byte(strings.ReplaceAll(text, "|", "\x01")) }

func sealed(body string) []byte { return Seal(nil, wire(body)) }

var badFrames = map[string][]byte{
	"must begin with":           wire("8=FIX.4.2|9=5|35=0|10=161|"),
	"is not a number":           wire("8=FIX.4.4|9=-5|35=0|10=000|"),
	"of up to 9 digits":         wire("8=FIX.4.4|9=18446744073709551621|35=0|10=000|"),
	"the limit is":              wire("8=FIX.4.4|9=999999999|"),
	"does not follow the 4":     wire("8=FIX.4.4|9=4|35=0|10=000|"),
	"the bytes add up to 163":   wire("8=FIX.4.4|9=5|35=0|10=000|"),
	"must be the third":         sealed("34=1|35=0|"),
	"field 4 does not begin":    sealed("35=0|=1|"),
	"field 5 does not begin":    sealed("35=0|34=1|18446744073709551660=1|"), // quickfixgo would read it as tag 44
	"tag 10 is inside the body": sealed("35=0|10=000|34=1|"),
	"XmlDataLen":                sealed("35=0|34=1|212=99999|213=x|"),
}

func TestFramesRefuseWhatAParserWouldTrust(t *testing.T) {
	for want, data := range badFrames {
		_, err := NewFrames(bytes.NewReader(data)).Next(MaxBodyBytes)
		if !errors.As(err, new(Garbled)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func TestFramesMayArriveInAnyPieces(t *testing.T) {
	first, second := sealed("35=0|34=1|58=8=FIX.4.4 10=000|"), sealed("35=0|34=2|")
	frames := NewFrames(iotest.OneByteReader(bytes.NewReader(append(bytes.Clone(first), second...))))
	for _, want := range [][]byte{first, second} {
		if got, err := frames.Next(MaxLogonBytes); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("got %q, %v", got, err)
		}
	}
	if _, err := frames.Next(MaxLogonBytes); !errors.Is(err, io.EOF) {
		t.Errorf("at the end: %v", err)
	}
}

func TestOnlyAResendMayHaveAStaleTrailerBeforeItsOwn(t *testing.T) {
	for body, allowed := range map[string]bool{"35=0|43=Y|": true, "35=0|43=N|": false} {
		whole := sealed(body)
		end := len(whole) - checksumBytes
		for _, stale := range [][]byte{wire("10=999|"), whole[end:]} {
			frames := NewFrames(bytes.NewReader(bytes.Join([][]byte{whole[:end], stale, whole[end:], whole}, nil)))
			got, firstErr := frames.Next(MaxBodyBytes)
			_, secondErr := frames.Next(MaxBodyBytes)
			if took := firstErr == nil && secondErr == nil && bytes.Equal(got, whole); took != allowed {
				t.Errorf("%s with %q: %v, %v", body, stale, firstErr, secondErr)
			}
		}
	}
}

// These fail if a later quickfixgo no longer needs the guards.
func TestQuickfixgoHasTheTrapsThatAreGuardedAgainst(t *testing.T) {
	panics := func(body string) (did bool) {
		defer func() { did = recover() != nil }()
		m := quickfix.NewMessage()
		_ = quickfix.ParseMessage(m, bytes.NewBuffer(sealed(body)))
		_, _ = m.Header.GetInt(tagMsgSeqNum)
		return false
	}
	if !panics("35=0|34=|") || !panics("35=0|34=1|212=99999|213=x|") {
		t.Error("it no longer panics on an empty number, or on a false XmlDataLen")
	}
	m := quickfix.NewMessage()
	if err := quickfix.ParseMessageWithDataDictionary(m, bytes.NewBuffer(sealed("35=i|296=1|302=s|295=1|299=e|117=q|")), nil, dictionary()); err != nil || m.Body.Has(tagQuoteID) {
		t.Errorf("it no longer loses a field after a nested group (%v)", err)
	}
}

func FuzzFrames(f *testing.F) {
	for _, data := range badFrames {
		f.Add(data)
	}
	f.Add(append(sealed("35=0|34=1|43=Y|"), sealed("35=0|34=|")...))
	f.Fuzz(func(t *testing.T, data []byte) {
		testaid.AllocatesLittle(t, len(data), func() {
			frames := NewFrames(bytes.NewReader(data))
			for frame, err := frames.Next(MaxBodyBytes); err == nil; frame, err = frames.Next(MaxBodyBytes) {
				if _, err := NewFrames(bytes.NewReader(frame)).Next(MaxBodyBytes); err != nil {
					t.Fatalf("%q passed, and alone it does not: %v", frame, err)
				}
				if err := quickfix.ParseMessage(quickfix.NewMessage(), bytes.NewBuffer(frame)); err != nil {
					t.Fatalf("%q passed, and does not parse: %v", frame, err)
				}
			}
		})
	})
}
