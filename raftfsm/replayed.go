package raftfsm

import (
	"sync"

	"github.com/hashicorp/raft"
)

// maxReplayedBytes is well above the journal between two snapshots.
const maxReplayedBytes = 128 << 20

// replayed holds the entries that a starting node has applied from its own
// history. Before the node is ready Raft reads them twice more, to look for
// configurations and to deliver them. They are committed, so they cannot change,
// and they are forgotten before any snapshot could take them out of Raft's log.
type replayed struct {
	mu    sync.Mutex
	logs  []raft.Log // consecutive
	bytes int
}

func (r *replayed) add(log raft.Log) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.bytes += len(log.Data) + entryOverhead; r.bytes <= maxReplayedBytes {
		r.logs = append(r.logs, log)
	}
}

func (r *replayed) get(index uint64, log *raft.Log) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.logs) == 0 || index < r.logs[0].Index || index-r.logs[0].Index >= uint64(len(r.logs)) {
		return false
	}
	*log = r.logs[index-r.logs[0].Index]
	return true
}

func (r *replayed) forget() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.logs = nil
}
