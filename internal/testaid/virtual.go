package testaid

import (
	"runtime"
	"testing"
	"testing/synctest"
)

// InVirtualTime is synctest.Test for code that pools channels, as Pebble does.
// A channel made in one virtual time is fatal outside it, and two collections
// empty every pool. Such tests cannot run in parallel.
func InVirtualTime(t *testing.T, test func(*testing.T)) {
	emptyPools := func() { runtime.GC(); runtime.GC() }
	emptyPools()
	defer emptyPools()
	synctest.Test(t, test)
}
