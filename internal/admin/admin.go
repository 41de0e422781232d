// Package admin holds the bodies of the operators' routes that change or save a
// cluster. Nodes and the core program share them; a trading client needs none.
package admin

// Joiner asks for a running node with an empty directory to be made a member.
type Joiner struct {
	ID      string `json:"id"`
	Address string `json:"address"` // for Raft
	Standby bool   `json:"standby,omitempty"`
	// Replaces names a member that leaves once this one has caught up.
	Replaces string `json:"replaces,omitempty"`
}

// SnapshotInfo says what state a snapshot holds.
type SnapshotInfo struct {
	Node  string `json:"node"`
	Seq   uint64 `json:"seq"`
	Hash  string `json:"hash"`
	Bytes int64  `json:"bytes"`
}
