package testaid

import (
	"runtime"
	"testing"
)

// AllocatesLittle fails the test if parse allocates more than a small multiple
// of its input, beyond some fixed buffers. It catches a parser that believes a
// length which the input only claims.
func AllocatesLittle(t testing.TB, inputBytes int, parse func()) {
	t.Helper()
	const fixedBytes, multiple = 4 << 20, 64
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	parse()
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > fixedBytes+multiple*uint64(inputBytes) {
		t.Fatalf("%d bytes of input took %d bytes of memory", inputBytes, used)
	}
}
