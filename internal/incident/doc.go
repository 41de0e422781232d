// Package incident answers questions about the past: what happened, why an
// order got its fill, where two nodes part ways, and what would have happened
// had one thing been different.
//
// Every answer comes from applying journaled commands to the same
// state.Machine that the cluster runs, starting at the nearest snapshot. The
// package holds no rule of the market: reasons are the matching engine's own
// notes.
package incident
