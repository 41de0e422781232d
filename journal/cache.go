package journal

import "github.com/hashicorp/raft"

const (
	cacheEntries = 4096
	cacheBytes   = 8 << 20
)

// cache holds the newest entries, which Raft reads back to replicate and apply.
// It stands in for raft.LogCache, which has no bound in bytes, and which would
// go on serving the stale entries below an installed snapshot.
type cache struct {
	logs  []*raft.Log // consecutive
	bytes int
}

func (c *cache) add(log *raft.Log) {
	if n := len(c.logs); n > 0 && c.logs[n-1].Index+1 != log.Index {
		*c = cache{}
	}
	c.logs = append(c.logs, log)
	c.bytes += len(log.Data)
	for len(c.logs) > cacheEntries || c.bytes > cacheBytes {
		c.bytes -= len(c.logs[0].Data)
		c.logs[0] = nil
		c.logs = c.logs[1:]
	}
}

func (c *cache) get(index uint64) *raft.Log {
	if len(c.logs) == 0 || index < c.logs[0].Index || index-c.logs[0].Index >= uint64(len(c.logs)) {
		return nil
	}
	return c.logs[index-c.logs[0].Index]
}
