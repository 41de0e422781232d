package protocol

import (
	"fmt"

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
