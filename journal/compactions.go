package journal

import (
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"
)

// compactions lets Pebble run one compaction at a time, and none until it has
// opened. An Open that fails late, as on a full disk, frees what a compaction
// that it had begun is still using, and that would crash the process.
type compactions struct {
	db   pebble.DBForCompaction
	free atomic.Bool
}

func (c *compactions) Register(_ int, db pebble.DBForCompaction) { c.db = db }

func (c *compactions) TrySchedule() (bool, pebble.CompactionGrantHandle) {
	return c.free.CompareAndSwap(true, false), c
}

func (c *compactions) Done() { c.free.Store(true) }

// grant starts a compaction that was turned down, if it may run now.
func (c *compactions) grant() {
	if c.free.CompareAndSwap(true, false) && !c.db.Schedule(c) {
		c.free.Store(true)
	}
}

func (*compactions) Unregister()                                       {}
func (*compactions) UpdateGetAllowedWithoutPermission()                {}
func (*compactions) Started()                                          {}
func (*compactions) MeasureCPU(pebble.CompactionGoroutineKind)         {}
func (*compactions) CumulativeStats(pebble.CompactionGrantHandleStats) {}
