package protocol

import (
	"errors"
	"fmt"
	"strconv"
)

// firstError keeps the first fault that a form meets, so that fields methods
// need not check after each field.
type firstError struct{ err error }

func (e *firstError) ok() bool { return e.err == nil }

func (e *firstError) fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

var errNegative = errors.New("must not be negative")

func errMissing(field string) error { return fmt.Errorf("field %q is missing", field) }

// errValue reports a bad value; cause completes a sentence whose subject it is.
func errValue(field, value string, cause error) error {
	return fmt.Errorf("field %q: %s %w", field, quoted(value), cause)
}

func errTooMany(field string, n, limit int) error {
	return fmt.Errorf("field %q has %d items, and the limit is %d", field, n, limit)
}

// quoted makes a user's text safe and short enough for a message.
func quoted(s string) string {
	const most = 48
	if len(s) > most {
		return strconv.Quote(s[:most]) + "..."
	}
	return strconv.Quote(s)
}
