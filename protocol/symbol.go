package protocol

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// Instrument is a symbol taken apart: an option series, or a class's stock.
type Instrument struct {
	Class  string
	Expiry Date
	Right  Right // zero for the stock
	Strike int64 // thousandths of a dollar, as OSI has it
}

// osiTailLen is the length of an option symbol's expiry, right and strike.
const osiTailLen = 6 + 1 + 8

// ParseSymbol reads an OSI option symbol, padded or not, or a stock's root.
// Letter case does not matter.
func ParseSymbol(s string) (Instrument, error) {
	in, err := parseSymbol(s)
	if err != nil {
		return Instrument{}, fmt.Errorf("symbol %s %w", quoted(s), err)
	}
	return in, nil
}

func parseSymbol(s string) (Instrument, error) {
	s = upperASCII(strings.TrimSpace(s))
	if isCode(s, maxRootLen) {
		return Instrument{Class: s}, nil
	}
	cut := max(len(s)-osiTailLen, 0)
	root, tail := strings.TrimRight(s[:cut], " "), s[cut:]
	if cut > maxRootLen || !isCode(root, maxRootLen) || !isDigits(tail[:6]) || !isDigits(tail[7:]) {
		return Instrument{}, errors.New("is neither a root of 1 to 6 letters or digits, such as XYZ, nor an OSI option symbol, such as XYZ270115C00045000")
	}
	in := Instrument{Class: root}
	switch tail[6] {
	case 'C':
		in.Right = Call
	case 'P':
		in.Right = Put
	default:
		return Instrument{}, errors.New("needs C or P between its expiry and its strike")
	}
	year, month, day := atoi(tail[:2]), time.Month(atoi(tail[2:4])), atoi(tail[4:6])
	expiry := time.Date(2000+year, month, day, 0, 0, 0, 0, time.UTC)
	if expiry.Month() != month { // time.Date carries what is too much into the next month
		return Instrument{}, fmt.Errorf("has the expiry %s, which is no date (YYMMDD)", tail[:6])
	}
	in.Expiry = TimeOf(expiry).Date()
	if in.Strike = int64(atoi(tail[7:])); in.Strike == 0 {
		return Instrument{}, errors.New("has a strike of zero")
	}
	return in, nil
}

// IsStock reports whether the instrument is its class's stock.
func (in Instrument) IsStock() bool { return in.Right == 0 }

// String gives the symbol: OSI without padding, or the root for a stock.
func (in Instrument) String() string {
	if in.IsStock() {
		return in.Class
	}
	right := 'C'
	if in.Right == Put {
		right = 'P'
	}
	return fmt.Sprintf("%s%s%c%08d", in.Class, in.Expiry.midnight().Format("060102"), right, in.Strike)
}

// ClassOf returns the class of a symbol in canonical spelling.
func ClassOf(symbol string) string {
	if len(symbol) > osiTailLen {
		return symbol[:len(symbol)-osiTailLen]
	}
	return symbol
}

func canonicalSymbol(s string) (string, error) {
	if _, err := parseSymbol(s); err != nil {
		return "", err
	}
	return strings.ReplaceAll(upperASCII(strings.TrimSpace(s)), " ", ""), nil
}

func isDigits(s string) bool {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return false
		}
	}
	return true
}

// atoi reads digits that isDigits has passed.
func atoi(digits string) (n int) {
	for i := range len(digits) {
		n = n*10 + int(digits[i]-'0')
	}
	return n
}
