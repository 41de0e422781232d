package protocol

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"
)

// A numberKind is one sort of field that an int64 holds.
type numberKind struct {
	name string
	// parse's error completes a sentence whose subject is the text.
	parse    func(string) (int64, error)
	append   func([]byte, int64) []byte
	bare     bool  // JSON writes it as a number, not a string
	fallback int64 // if not zero, what JSON may leave out
	// Binary input is held to what text can spell.
	min, max int64
}

func (k *numberKind) holds(n int64) bool { return k.min <= n && n <= k.max }

var (
	wholeNumber = &numberKind{name: "integer", parse: parseWhole, append: appendWhole, bare: true, min: math.MinInt64, max: math.MaxInt64}
	ratioNumber = &numberKind{name: "integer", parse: parseWhole, append: appendWhole, bare: true, fallback: 1, min: math.MinInt64, max: math.MaxInt64}
	priceNumber = &numberKind{
		name: "price", min: math.MinInt64, max: math.MaxInt64,
		parse:  func(s string) (int64, error) { return parseScaled(s, 2) },
		append: func(dst []byte, n int64) []byte { return appendScaled(dst, n, 2) },
	}
	multiplierNumber = &numberKind{
		name: "multiplier", min: math.MinInt64, max: math.MaxInt64,
		parse:  func(s string) (int64, error) { return parseScaled(s, 4) },
		append: func(dst []byte, n int64) []byte { return append(dst, Multiplier(n).String()...) },
	}
	durationNumber = &numberKind{
		name: "duration", parse: parseDuration, min: math.MinInt64, max: math.MaxInt64,
		append: func(dst []byte, n int64) []byte { return append(dst, time.Duration(n).String()...) },
	}
	timeNumber = &numberKind{
		name: "time", parse: parseTime, max: math.MaxInt64,
		append: func(dst []byte, n int64) []byte { return Time(n).UTC().AppendFormat(dst, time.RFC3339Nano) },
	}
	dateNumber = &numberKind{
		name: "date", parse: parseDate, min: int64(minDate), max: int64(maxDate),
		append: func(dst []byte, n int64) []byte { return append(dst, Date(n).String()...) },
	}
)

func parseWhole(s string) (int64, error) {
	n, err := parseScaled(s, 0)
	if errors.Is(err, errTooFine) {
		return 0, errors.New("must be a whole number")
	}
	// In much of the world 1.000 is a thousand.
	if _, fraction, _ := strings.Cut(s, "."); err == nil && n != 0 && fraction == "000" {
		return 0, errors.New("could mean thousands or decimals; write it without the point")
	}
	return n, err
}

func appendWhole(dst []byte, n int64) []byte { return strconv.AppendInt(dst, n, 10) }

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
