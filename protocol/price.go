package protocol

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// Price is a whole number of cents. A negative net price is a credit.
type Price int64

// ParsePrice reads decimal text such as "1.08" or "-0.4".
func ParsePrice(s string) (Price, error) {
	cents, err := parseScaled(s, 2)
	if err != nil {
		return 0, fmt.Errorf("price %s: %w", quoted(s), err)
	}
	return Price(cents), nil
}

// String gives the price with two places.
func (p Price) String() string { return string(appendScaled(nil, int64(p), 2)) }

// MarshalText gives the price with two places.
func (p Price) MarshalText() ([]byte, error) { return appendScaled(nil, int64(p), 2), nil }

// UnmarshalText reads decimal text.
func (p *Price) UnmarshalText(text []byte) (err error) {
	*p, err = ParsePrice(string(text))
	return err
}

// Multiplier is a factor in ten-thousandths, written as a decimal.
type Multiplier int64

// MultiplierOne is the factor 1.
const MultiplierOne Multiplier = 10_000

// String gives the factor with no trailing zeros.
func (m Multiplier) String() string { return decimal.New(int64(m), -4).String() }

// MarshalText gives the factor with no trailing zeros.
func (m Multiplier) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads decimal text.
func (m *Multiplier) UnmarshalText(text []byte) error {
	n, err := parseScaled(string(text), 4)
	if err != nil {
		return fmt.Errorf("multiplier %s: %w", quoted(string(text)), err)
	}
	*m = Multiplier(n)
	return nil
}

// A well-formed number fails with one of these if no int64 holds it.
var (
	errTooLarge = errors.New("is out of range")
	errTooFine  = errors.New("has too many decimal places")
)

var decimalForm = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?$`)

// parseScaled reads decimal text as a count of units of 10^-places.
func parseScaled(s string, places int) (int64, error) {
	if n, ok := parsePlain(s, places); ok {
		return n, nil
	}
	if len(s) > maxNumberLen {
		return 0, fmt.Errorf("is longer than %d characters", maxNumberLen)
	}
	parts := decimalForm.FindStringSubmatch(s)
	switch {
	case parts == nil && strings.Contains(s, ","):
		return 0, errors.New("has a comma, which could mean thousands or decimals; write 1500 or 1.50")
	case parts == nil:
		return 0, errors.New("is not a number")
	case strings.Trim(parts[1], "0.") == "":
		return 0, nil
	}
	// decimal would spend time and memory in proportion to the exponent's
	// value. Atoi saturates, so an exponent of any length lands on its side.
	if exponent, _ := strconv.Atoi(parts[2]); exponent > 2*maxNumberLen {
		return 0, errTooLarge
	} else if exponent < -2*maxNumberLen {
		return 0, errTooFine
	}
	d, err := decimal.NewFromString(s)
	if err != nil {
		return 0, errors.New("is not a number")
	}
	d = d.Shift(int32(places))
	if !d.BigInt().IsInt64() { // IntPart would wrap
		return 0, errTooLarge
	}
	if !d.IsInteger() {
		return 0, errTooFine
	}
	return d.IntPart(), nil
}

// parsePlain reads the usual spelling, such as 12 or -1.05, without the
// allocations of decimal. It declines anything else.
func parsePlain(s string, places int) (n int64, ok bool) {
	digits, negative := strings.CutPrefix(s, "-")
	whole, fraction, _ := strings.Cut(digits, ".")
	if whole == "" || len(whole) > 12 || len(fraction) > places {
		return 0, false
	}
	for _, part := range [...]string{whole, fraction, "0000"[:places-len(fraction)]} {
		for i := range len(part) {
			if !isDigit(part[i]) {
				return 0, false
			}
			n = n*10 + int64(part[i]-'0')
		}
	}
	if negative {
		n = -n
	}
	return n, true
}

// appendScaled writes n units of 10^-places with all of its places.
func appendScaled(dst []byte, n int64, places int) []byte {
	size := uint64(n)
	if n < 0 {
		dst, size = append(dst, '-'), -size
	}
	var scratch [20]byte
	digits := strconv.AppendUint(scratch[:0], size, 10)
	if len(digits) <= places {
		return append(append(dst, "0.0000"[:2+places-len(digits)]...), digits...)
	}
	point := len(digits) - places
	return append(append(append(dst, digits[:point]...), '.'), digits[point:]...)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
