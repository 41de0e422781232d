package protocol

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// words spells the values of an enumeration. A word's index is its value and
// its msgpack form, so a list may only grow, and only at its end. An empty
// first word makes zero mean "none".
type words []string

func (w words) spell(value uint8) string {
	if int(value) < len(w) {
		return w[value]
	}
	return strconv.Itoa(int(value))
}

func (w words) has(value uint64) bool { return value < uint64(len(w)) && w[value] != "" }

// find looks s up in any letter case. Its error completes a sentence whose
// subject is s.
func (w words) find(s string) (uint8, error) {
	if i := slices.Index(w, strings.ToLower(strings.TrimSpace(s))); i >= 0 && w[i] != "" {
		return uint8(i), nil
	}
	return 0, w.errUnknown()
}

func (w words) errUnknown() error {
	return fmt.Errorf("must be one of %s", strings.TrimPrefix(strings.Join(w, ", "), ", "))
}

func (w words) unmarshal(value *uint8, text []byte) (err error) {
	if len(text) == 0 {
		*value = 0
	} else if *value, err = w.find(string(text)); err != nil {
		return fmt.Errorf("%s %w", quoted(string(text)), err)
	}
	return nil
}
