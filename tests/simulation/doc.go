// Package simulation tests whole clusters under generated faults.
//
// Real nodes, with real journals, run in virtual time while clients trade, read
// and follow the feed. A seed picks the settings, the workload and the faults.
// Afterwards all that any client saw is checked against a replay from seq 1.
// docs/guarantees.md says how to run more seeds, and how far one reproduces a run.
package simulation
