// Package cluster tests the programs as users run them: real processes, real
// disks and real signals.
package cluster
