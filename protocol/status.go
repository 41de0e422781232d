package protocol

// The roles of a node in Raft.
const (
	RoleLeader    = "leader"
	RoleFollower  = "follower"
	RoleCandidate = "candidate"
	// RoleUnreachable is only ever said of another member.
	RoleUnreachable = "unreachable"
)

// The parts that a member may have in elections and commits.
const (
	SuffrageVoter   = "voter"
	SuffrageJoining = "joining" // gets its vote once it has caught up
	SuffrageStandby = "standby" // keeps a copy, and never votes
)

// How a member's chain hash compares with that of the node that reports on it.
const (
	HashAgrees  = "agrees"
	HashDiffers = "differs"
	HashUnknown = "unknown"
)

// Status is what one node knows of itself and its cluster, without asking.
type Status struct {
	ID      string `json:"id"`
	Role    string `json:"role"`
	Leader  string `json:"leader"`  // its id; empty while there is none
	Cluster string `json:"cluster"` // empty until the node has founded or joined one
	Epoch   uint64 `json:"epoch"`
	Seq     uint64 `json:"seq"`
	Hash    string `json:"hash"` // the chain hash at Seq, in hex
	Time    Time   `json:"time"` // the exchange's clock at Seq
	Term    uint64 `json:"term"`
	Index   uint64 `json:"index"` // of the last Raft entry applied
	Rules   int64  `json:"rules"` // the version in force

	Ready   bool   `json:"ready"`
	Problem string `json:"problem,omitempty"` // why the node is not ready

	SnapshotSeq uint64 `json:"snapshot_seq"`
	// Backfilling says that the node caught up by snapshot, and is still
	// fetching the history before it.
	Backfilling bool `json:"backfilling"`

	Members []Member `json:"members"` // by id, this node included
}

// Member is one node of a cluster, as another last heard of it.
type Member struct {
	ID       string `json:"id"`
	Address  string `json:"address"`       // for Raft
	URL      string `json:"url,omitempty"` // for clients
	Suffrage string `json:"suffrage"`
	Role     string `json:"role"`
	Seq      uint64 `json:"seq"`
	Hash     string `json:"hash"`
	Lag      uint64 `json:"lag"` // commands behind the member that is furthest on
	// Agreement compares hashes at the latest seq that both nodes have reached.
	Agreement string `json:"agreement"`
	// SupportedRules is the highest rules version that it can run.
	SupportedRules int64 `json:"supported_rules"`
	// ClockOffsetMS is how far its wall clock is ahead of the reporting node's.
	ClockOffsetMS int64 `json:"clock_offset_ms"`
}
