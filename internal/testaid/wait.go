// Package testaid holds what tests in many packages need: waiting on a
// condition, the project's programs, built once, and files of promised names.
package testaid

import (
	"testing"
	"time"
)

// Patience is the ceiling on any one wait. It is long because a busy machine
// must not fail a test; a passing test never uses it up.
const Patience = 90 * time.Second

// Eventually waits until holds returns true, and fails the test if it never
// does. What completes "waiting until".
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := time.Millisecond; !holds(); pause = min(2*pause, 50*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up after %s of waiting until %s", Patience, what)
		}
		time.Sleep(pause)
	}
}
