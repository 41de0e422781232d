package storage

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"strikebook/internal/testaid"
)

var rounds = flag.Int("rounds", 1, "how many random crashes to try at each write, and how many times more places to damage in each file")

// beforeEachWrite calls hook before every change to the disk and every sync.
func beforeEachWrite(disk vfs.FS, hook func(errorfs.Op) error) vfs.FS {
	var mu sync.Mutex
	return errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind.ReadOrWrite() == errorfs.OpIsRead || op.Kind == errorfs.OpFileClose {
			return nil
		}
		mu.Lock()
		defer mu.Unlock()
		return hook(op)
	}))
}

// keeping returns what a crash leaves, if so many percent of unsynced writes
// survive it. All of them do when only the process dies.
func keeping(disk *vfs.MemFS, percent int, seed uint64) *vfs.MemFS {
	return disk.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: percent, RNG: rand.New(rand.NewPCG(seed, 0))})
}

func eachTask(t *testing.T, test func(*testing.T, task)) {
	for name, prepare := range tasks {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, prepare(t, newTruth(t)))
		})
	}
}

func TestACrashAtAnyWriteOrSyncLosesNothingThatWasPromised(t *testing.T) {
	type crash struct {
		where        string
		disk         *vfs.MemFS
		acknowledged uint64
	}
	eachTask(t, func(t *testing.T, work task) {
		var (
			crashes      []crash
			acknowledged atomic.Uint64
		)
		hook := func(op errorfs.Op) error {
			promised := acknowledged.Load()
			for _, percent := range append([]int{0, 100}, slices.Repeat([]int{50}, *rounds)...) {
				where := fmt.Sprintf("before operation %d on %s, keeping %d%% of unsynced writes", op.Kind, op.Path, percent)
				crashes = append(crashes, crash{where, keeping(work.before, percent, uint64(len(crashes))), promised})
			}
			return nil
		}
		testaid.Check(t, work.do(beforeEachWrite(work.before, hook), acknowledged.Store))
		testaid.Check(t, hook(errorfs.Op{Path: "nothing, at the end"}))
		for i, c := range crashes {
			if err := work.after(c.disk, c.acknowledged); err != nil {
				t.Fatalf("crash %d, %s, with seq %d promised: %v\n%s", i, c.where, c.acknowledged, err, c.disk)
			}
		}
		t.Logf("%d crashes", len(crashes))
	})
}

func TestADiskThatFillsAtAnyWriteGivesAnErrorAndLosesNothing(t *testing.T) {
	eachTask(t, func(t *testing.T, work task) {
		for room, filled := 0, true; filled; room++ {
			var acknowledged, writes atomic.Uint64
			disk := keeping(work.before, 100, 0)
			err := work.do(beforeEachWrite(disk, func(op errorfs.Op) error {
				if op.Kind != errorfs.OpRemove && op.Kind != errorfs.OpRemoveAll && writes.Add(1) > uint64(room) {
					return syscall.ENOSPC
				}
				return nil
			}), acknowledged.Store)
			if filled = writes.Load() > uint64(room); err != nil && !strings.Contains(err.Error(), syscall.ENOSPC.Error()) {
				t.Fatalf("with room for %d writes, the error hides its cause: %v", room, err)
			}
			if err := work.after(keeping(disk, 100, 0), acknowledged.Load()); err != nil {
				t.Fatalf("with room for %d writes, and then more: %v", room, err)
			}
		}
	})
}
