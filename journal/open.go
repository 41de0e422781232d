package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"math"
	"strings"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/durable"
	"strikebook/internal/frame"
	"strikebook/internal/pack"
)

// Config says which data directory to open, and for whom.
type Config struct {
	FS  vfs.FS // nil means the real disk
	Dir string
	// Node is the id of the node that will use the directory. A tool that is
	// not a node leaves it empty.
	Node string
	// Work names a verb that makes the directory over, such as "recover". Only
	// that verb may open a directory whose Identity.Unfinished names it.
	Work string
	// Anew refuses a directory that holds anything but unfinished Work, and
	// starts from an empty journal that is marked unfinished.
	Anew   bool
	Logger *slog.Logger // nil discards
	// OnSync, if set, is told how long each synced write took.
	OnSync func(time.Duration)
}

func newJournal(cfg Config) *Journal {
	life, end := context.WithCancel(context.Background())
	return &Journal{
		fs: cfg.FS, dir: cfg.Dir, onSync: cfg.OnSync,
		logger: cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler)),
		life:   life, end: end, failed: make(chan struct{}),
	}
}

// Check returns the error with which Open would refuse the directory for what
// it is, or whose.
func (cfg Config) Check() error {
	cfg.FS = cmp.Or(cfg.FS, vfs.Default)
	_, err := cfg.admit()
	return err
}

// Open locks a data directory and opens its journal. It makes one where there
// is an empty directory, or none. A directory that it refuses is not changed.
func Open(cfg Config) (*Journal, error) {
	cfg.FS = cmp.Or(cfg.FS, vfs.Default)
	if err := cfg.Check(); err != nil {
		return nil, err
	}
	if err := durable.MkdirAll(cfg.FS, cfg.Dir); err != nil {
		return nil, err
	}
	lock, err := durable.Lock(cfg.FS, cfg.Dir)
	if err != nil {
		return nil, err
	}
	j := newJournal(cfg)
	j.held = lock
	if err := j.openLocked(cfg); err != nil {
		if j.db == nil {
			_ = lock.Close()
		} else {
			_ = j.Close()
		}
		return nil, err
	}
	j.tending.Go(j.tend)
	return j, nil
}

func (j *Journal) openLocked(cfg Config) error {
	id, err := cfg.admit() // again, now that nobody else can change it
	if err != nil {
		return err
	}
	found := id
	if cfg.Anew {
		id.Unfinished = cfg.Work
	}
	if cfg.Anew || id.Unfinished == creating {
		if err := j.create(id); err != nil {
			return j.fail(err)
		}
	}
	if id.Unfinished == creating {
		id.Unfinished = ""
	}

	// Opening for writing deletes the files that Pebble thinks obsolete, which
	// after damage may be the only copy. So look first.
	look := newJournal(cfg)
	count, err := look.openReadOnly()
	if err != nil {
		return err
	}
	if err := look.Close(); err != nil {
		return err
	}
	j.layout = look.layout
	if err := j.openStore(j.options()); err != nil {
		return j.fail(err)
	}

	id.Node = cmp.Or(id.Node, cfg.Node)
	if j.identity = id; id != found {
		if err := writeIdentity(j.fs, j.dir, id); err != nil {
			return err
		}
	}
	j.mark, err = createMark(j.fs, j.fs.PathJoin(j.dir, markName), count)
	return err
}

// create makes an empty store and closes it, because the first WAL of a new
// store is written in an older format, in which damage passes for its end.
func (j *Journal) create(id Identity) error {
	if err := writeIdentity(j.fs, j.dir, id); err != nil {
		return err
	}
	if err := j.fs.RemoveAll(j.storePath()); err != nil {
		return err
	}
	if err := durable.MkdirAll(j.fs, j.storePath()); err != nil {
		return err
	}
	options := j.options()
	options.ErrorIfNotExists = false
	if err := j.openStore(options); err != nil {
		return err
	}
	err := unpanicked(j.db.Close)
	j.db = nil
	if err != nil {
		return err
	}
	return durable.WriteFile(j.fs, j.fs.PathJoin(j.dir, markName), appendMark(nil, 0))
}

// openStore does not wait for a Pebble that has failed: on a full disk, its Open
// tries for ever to flush the WAL that it has read.
func (j *Journal) openStore(options *pebble.Options) error {
	type opened struct {
		db  *pebble.DB
		err error
	}
	done := make(chan opened, 1)
	go func() {
		var o opened
		o.err = unpanicked(func() (err error) {
			o.db, err = pebble.Open(j.storePath(), options)
			return err
		})
		done <- o
	}()
	select {
	case o := <-done:
		j.db = o.db
		return cmp.Or(j.Err(), o.err)
	case <-j.failed:
		j.abandoned.Store(true)
		return j.Err()
	}
}

// readAttempts allows for a running node that replaces files as they are read.
const readAttempts = 8

// OpenReadOnly opens a data directory as it is now, without locking or changing
// anything. Its node may be running, stopped, or killed in mid-write.
func OpenReadOnly(fsys vfs.FS, dir string) (j *Journal, err error) {
	cfg := Config{FS: cmp.Or(fsys, vfs.Default), Dir: dir}
	id, err := ReadIdentity(cfg.FS, dir)
	if err != nil {
		return nil, err
	}
	if id.Unfinished != "" {
		return nil, id.unfinished(dir)
	}
	for range readAttempts {
		j = newJournal(cfg)
		j.identity = id
		if _, err = j.openReadOnly(); err == nil {
			return j, nil
		}
	}
	return nil, err
}

// openReadOnly returns the tally of synced writes, having checked it.
func (j *Journal) openReadOnly() (count uint64, err error) {
	markPath := j.fs.PathJoin(j.dir, markName)
	marked, ok, err := readMark(j.fs, markPath)
	if err != nil {
		return 0, err
	}
	if !ok {
		j.logger.Warn("the high-water mark is missing or damaged, so a loss of the newest writes would go unseen this once", "file", markPath)
	}

	files, err := pin(j.fs, j.storePath())
	if errors.Is(err, fs.ErrNotExist) {
		return 0, j.damaged(err)
	} else if err != nil {
		return 0, err
	}
	j.held = files
	options := j.options()
	options.FS, options.ReadOnly = files, true
	if err = j.openStore(options); err != nil {
		err = j.unreadable(err)
	} else if count, err = j.checkTally(marked); err == nil {
		err = j.loadLayout()
	}
	if err != nil {
		if j.db != nil {
			_ = unpanicked(j.db.Close)
		}
		_ = files.Close()
	}
	return count, err
}

// unreadable explains why Pebble would not open the store.
func (j *Journal) unreadable(cause error) error {
	if strings.Contains(cause.Error(), "unknown format major version") {
		return fmt.Errorf("%s: %w: %w; use a newer release", j.storePath(), frame.ErrFormat, cause)
	}
	return j.damaged(cause)
}

func (j *Journal) checkTally(marked uint64) (uint64, error) {
	var count tally
	if _, err := j.get(tallyKey, count.MergeNewer); err != nil {
		return 0, err
	}
	if uint64(count) < marked {
		return 0, j.damaged(fmt.Errorf("it holds %d of the %d synced writes that %s counts, so a .log or MANIFEST file is cut short, altered or missing",
			count, marked, markName))
	}
	return uint64(count), nil
}

// loadLayout reads only the tail, so it takes no longer as history grows.
func (j *Journal) loadLayout() error {
	l := &j.layout
	if _, err := j.get(layoutKey, func(value []byte) error { return pack.Unmarshal(value, l) }); err != nil {
		return err
	}
	l.Last = l.Confirmed
	return j.iterate(Span{l.Confirmed + 1, math.MaxUint64}, func(it *pebble.Iterator) error {
		for ok := it.Last(); ok; ok = it.Prev() {
			l.Last = max(l.Last, indexOf(it.Key()))
			if isRecord(it.Key()) {
				l.Confirmed = indexOf(it.Key())
				break
			}
		}
		return nil
	})
}
