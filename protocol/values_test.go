package protocol_test

import (
	"math"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"pgregory.net/rapid"

	"strikebook/protocol"
)

func TestPricesAreReadAsDecimalText(t *testing.T) {
	for text, want := range map[string]protocol.Price{
		"1.08": 108, "-0.4": -40, "0": 0, "-0.00": 0, ".5": 50, "+2.": 200, "1.0800": 108, "108e-2": 108, "0e999999999999": 0,
		"0.29": 29, "1000000.00": protocol.MaxPrice, "92233720368547758.07": math.MaxInt64,
	} {
		if got, err := protocol.ParsePrice(text); err != nil || got != want {
			t.Errorf("%s: got %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestAPriceThatDoesNotFitNeverWraps(t *testing.T) {
	for text, want := range map[string]string{
		"1e999":                   "out of range",
		"1e99999999999999999999":  "out of range",
		"18446744073709551617":    "out of range", // 2^64 + 1
		"184467440737095516.17":   "out of range",
		"92233720368547758.08":    "out of range",
		"1.085":                   "too many decimal places",
		"1e-99999999999999999999": "too many decimal places",
		"0x10":                    "not a number",
		"-":                       "not a number",
		"1.-5":                    "not a number",
	} {
		if got, err := protocol.ParsePrice(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %d, %v; want %s", text, got, err, want)
		}
	}
}

func TestPricesPrintAsTheDecimalLibraryDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := protocol.Price(rapid.Int64().Draw(t, "cents"))
		want := decimal.New(int64(p), -2).StringFixed(2)
		if back, err := protocol.ParsePrice(want); p.String() != want || back != p || err != nil {
			t.Fatalf("%d prints as %s, and %s reads as %d, %v", int64(p), p, want, back, err)
		}
	})
}

func TestSymbolsComeApart(t *testing.T) {
	for text, want := range map[string]string{
		"XYZ270115C00045000":    "XYZ 2027-01-15 call XYZ270115C00045000",
		"xyz   280229p00045500": "XYZ 2028-02-29 put XYZ280229P00045500",
		"BRKB12991231C99999999": "BRKB12 2099-12-31 call BRKB12991231C99999999",
	} {
		in, err := protocol.ParseSymbol(text)
		if got := strings.Join([]string{in.Class, in.Expiry.String(), in.Right.String(), in.String()}, " "); err != nil || got != want {
			t.Errorf("%s: got %s, %v", text, got, err)
		}
		if protocol.ClassOf(in.String()) != in.Class {
			t.Errorf("%s is of class %s", in, protocol.ClassOf(in.String()))
		}
	}
	if in, err := protocol.ParseSymbol("xyz"); err != nil || !in.IsStock() || in.String() != "XYZ" {
		t.Errorf("a root is its stock: %+v, %v", in, err)
	}
	for _, text := range []string{
		"", "TOOLONG", "270115C00045000", "XYZ270115X00045000", "XYZ270229C00045000", "XYZ271315C00045000",
		"XYZ270100C00045000", "XYZ270115C00000000", "XYZ270115C0004500", "X Z270115C00045000", "XYZ    270115C00045000",
	} {
		if in, err := protocol.ParseSymbol(text); err == nil {
			t.Errorf("%q reads as %s", text, in)
		}
	}
}

func TestTimesPrintInUTC(t *testing.T) {
	at, err := protocol.ParseTime("2027-01-04 09:30:00.000000001-05:00")
	if err != nil || at != protocol.DefaultStart+1 || at.String() != "2027-01-04T14:30:00.000000001Z" || at.Date().String() != "2027-01-04" {
		t.Errorf("got %s, %v", at, err)
	}
	if got := protocol.MaxTime.String(); got != "2200-01-01T00:00:00Z" {
		t.Errorf("MaxTime is %s", got)
	}
}
