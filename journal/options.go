package journal

import (
	"errors"
	"fmt"
	"time"

	"github.com/cockroachdb/pebble/v2"
)

const (
	// memTableBytes also bounds the WAL that a restart reads. Pebble uses
	// memtables and WALs again, so small ones soon stop costing fresh pages.
	memTableBytes = 8 << 20
	// flushesPerCompaction keeps small flushes from making many small compactions.
	flushesPerCompaction = 16

	blockCacheBytes = 16 << 20
	blockBytes      = 64 << 10
	tableBytes      = 32 << 20

	// pebbleFormat is named so that a newer Pebble cannot change the files. From
	// FormatWALSyncChunks on, Pebble can tell damage in a WAL from a torn end.
	pebbleFormat = pebble.FormatTableFormatV6
)

func (j *Journal) options() *pebble.Options {
	o := &pebble.Options{
		FS:                          guardedFS{j.fs, j},
		FormatMajorVersion:          pebbleFormat,
		ErrorIfNotExists:            true,
		Merger:                      tallyMerger,
		MemTableSize:                memTableBytes,
		MemTableStopWritesThreshold: 16,
		CacheSize:                   blockCacheBytes,
		LBaseMaxBytes:               1 << 30,
		L0CompactionThreshold:       flushesPerCompaction,
		L0StopWritesThreshold:       12 * flushesPerCompaction,
		Logger:                      pebbleLogger{j},
		EventListener: &pebble.EventListener{
			// Pebble would retry a failed flush for ever, until writes stall.
			BackgroundError: func(err error) {
				if !errors.Is(err, pebble.ErrCancelledCompaction) && !errors.Is(err, pebble.ErrClosed) {
					_ = j.fail(err)
				}
				if j.abandoned.Load() {
					time.Sleep(retryPause)
				}
			},
			DataCorruption: func(info pebble.DataCorruptionInfo) {
				_ = j.fail(j.damaged(fmt.Errorf("%s: %w", j.fs.PathBase(info.Path), info.Details)))
			},
		},
	}
	o.Experimental.CompactionScheduler = &j.compactions
	for level := range o.Levels {
		o.Levels[level].BlockSize = blockBytes
		o.TargetFileSizes[level] = tableBytes
	}
	return o
}

type pebbleLogger struct{ j *Journal }

func (l pebbleLogger) Infof(format string, args ...any) {
	l.j.logger.Debug("pebble", "detail", fmt.Sprintf(format, args...))
}

func (l pebbleLogger) Errorf(format string, args ...any) {
	l.j.logger.Warn("pebble", "detail", fmt.Sprintf(format, args...))
}

// Fatalf is how Pebble tells of a failed commit. When it returns, that commit
// reports success, so every writer asks Err afterwards.
func (l pebbleLogger) Fatalf(format string, args ...any) {
	_ = l.j.fail(fmt.Errorf(format, args...))
}
