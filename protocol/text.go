package protocol

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// A textKind is one sort of string field.
type textKind struct {
	name string
	// canonical checks s and gives its one spelling. Its error completes a
	// sentence whose subject is s.
	canonical func(s string) (string, error)
	// shared is set if few values come often, so a decoder should share them.
	shared int
}

// The kinds of text that a decoder shares, each in a table of its own.
const (
	notShared = iota
	sharedFirms
	sharedSymbols
	sharedStreams
	sharedNames
	sharedKinds
)

var (
	firmText    = &textKind{"firm", codeOf(maxFirmLen), sharedFirms}
	classText   = &textKind{"class", codeOf(maxRootLen), notShared}
	symbolText  = &textKind{"symbol", canonicalSymbol, sharedSymbols}
	idText      = &textKind{"id", printableOf(MaxIDLen), notShared}
	streamText  = &textKind{"name", printableOf(MaxNameLen), sharedStreams}
	nameText    = &textKind{"name", printableOf(MaxNameLen), sharedNames}
	messageText = &textKind{"text", func(s string) (string, error) { return s, nil }, notShared}
)

// ParseFirm checks a firm's name and gives it in upper case.
func ParseFirm(s string) (string, error) { return firmText.parse(s) }

// ParseClass checks a class's name and gives it in upper case.
func ParseClass(s string) (string, error) { return classText.parse(s) }

func (k *textKind) parse(s string) (string, error) {
	text, err := k.canonical(s)
	if err != nil {
		return "", fmt.Errorf("%s %s %w", k.name, quoted(s), err)
	}
	return text, nil
}

func codeOf(maxLen int) func(string) (string, error) {
	return func(s string) (string, error) {
		if s = upperASCII(strings.TrimSpace(s)); !isCode(s, maxLen) {
			return "", fmt.Errorf("must be 1 to %d letters or digits", maxLen)
		}
		return s, nil
	}
}

// printableOf keeps the text exactly: an id is its owner's, spaces and all.
func printableOf(maxLen int) func(string) (string, error) {
	return func(s string) (string, error) {
		ok := len(s) >= 1 && len(s) <= maxLen
		for i := 0; ok && i < len(s); i++ {
			ok = ' ' <= s[i] && s[i] <= '~'
		}
		if !ok {
			return "", fmt.Errorf("must be 1 to %d printable ASCII characters", maxLen)
		}
		return s, nil
	}
}

func isCode(s string, maxLen int) bool {
	ok := len(s) >= 1 && len(s) <= maxLen
	for i := 0; ok && i < len(s); i++ {
		ok = isDigit(s[i]) || 'A' <= s[i] && s[i] <= 'Z'
	}
	return ok
}

// upperASCII leaves other text alone, where strings.ToUpper would turn a
// dotless ı into I and let it pass for another firm.
func upperASCII(s string) string {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return s
		}
	}
	return strings.ToUpper(s)
}
