// Package bench measures matching in memory. Speeds are given as ratios to a
// baseline timed in the same run, so that they carry from one machine to
// another. docs/performance.md has the figures.
//
//	go test ./tests/bench -run - -bench .
//
// BenchmarkCommandFile runs only if STRIKEBOOK_BENCH_FILE names a command file.
package bench
