package testaid

import "testing"

// Check ends the test if err is not nil.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Must returns the value of a call that a test relies on, and panics with its
// error if it has one.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
