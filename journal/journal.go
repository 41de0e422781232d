package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/frame"
)

// remedy ends every report of damage.
const remedy = "move the directory aside, then replace this node (`core member replace`) or restore a backup (`core restore`)"

const (
	// recordSyncInterval bounds how long an applied entry can look unconfirmed.
	recordSyncInterval = 100 * time.Millisecond
	markSyncInterval   = time.Second
	// brokenCloseTimeout bounds the wait for a Pebble that failed holding a lock.
	brokenCloseTimeout = time.Second
)

var (
	// ErrClosed is returned after Close.
	ErrClosed   = errors.New("the journal is closed")
	errReadOnly = errors.New("the journal is open only for reading")
)

// Journal is an open data directory, but for its snapshots. It is safe for
// concurrent use.
type Journal struct {
	fs     vfs.FS
	dir    string
	logger *slog.Logger
	onSync func(time.Duration)
	held   io.Closer // the directory's lock, or a reader's open files
	db     *pebble.DB
	mark   *mark // nil when open only for reading

	// using is read-locked around each use of db, which panics once closed.
	using  sync.RWMutex
	closed bool

	// changing serialises changes of layout and identity. Appends and records
	// do not take it.
	changing sync.Mutex

	// mu guards what follows, and is never held across I/O.
	mu       sync.RWMutex
	identity Identity
	layout   layout
	recent   cache

	compactions compactions
	unsynced    atomic.Bool     // a record has been written since the last sync
	life        context.Context // ends when Close begins
	end         context.CancelFunc
	tending     sync.WaitGroup

	failOnce  sync.Once
	abandoned atomic.Bool // Pebble failed while opening, and is left to its retries
	failed    chan struct{}
	failure   error
}

// Failed is closed when the journal has met a failed write or a damaged file.
func (j *Journal) Failed() <-chan struct{} { return j.failed }

// Err returns why the journal failed, or nil.
func (j *Journal) Err() error {
	select {
	case <-j.failed:
		return j.failure
	default:
		return nil
	}
}

func (j *Journal) fail(cause error) error {
	j.failOnce.Do(func() {
		j.failure = cause
		if !errors.Is(cause, frame.ErrDamaged) {
			j.failure = fmt.Errorf("%s: the disk failed: %w; free space or mend the disk, then start again", j.storePath(), cause)
		}
		close(j.failed)
	})
	return j.failure
}

func (j *Journal) damaged(cause error) error {
	if errors.Is(cause, frame.ErrDamaged) {
		return cause
	}
	return fmt.Errorf("%s: %w; %s", j.storePath(), frame.Damaged("%v", cause), remedy)
}

func (j *Journal) storePath() string { return j.fs.PathJoin(j.dir, storeName) }

func (j *Journal) writable() error {
	if j.mark == nil {
		return errReadOnly
	}
	return j.Err()
}

// use runs work while the database is open.
func (j *Journal) use(work func() error) error {
	j.using.RLock()
	defer j.using.RUnlock()
	if j.closed {
		return ErrClosed
	}
	return work()
}

// write commits the batch that fill makes.
func (j *Journal) write(how *pebble.WriteOptions, fill func(*pebble.Batch) error) error {
	return j.use(func() error {
		if err := j.writable(); err != nil {
			return err
		}
		b := j.db.NewBatch()
		if err := fill(b); err != nil {
			return err
		}
		if err := unpanicked(func() error { return j.commit(b, how) }); err != nil {
			return j.fail(err)
		}
		return b.Close()
	})
}

func (j *Journal) commit(b *pebble.Batch, how *pebble.WriteOptions) error {
	if !how.Sync {
		return errors.Join(b.Commit(how), j.Err())
	}
	start := time.Now()
	j.unsynced.Store(false)
	if err := errors.Join(b.Merge(tallyKey, one, nil), b.Commit(how), j.Err()); err != nil {
		return err
	}
	if j.onSync != nil {
		j.onSync(time.Since(start))
	}
	return j.mark.raise()
}

// get passes a key's value to read. It returns false if there is none.
func (j *Journal) get(key []byte, read func(value []byte) error) (found bool, err error) {
	err = j.use(func() error {
		value, closer, err := j.db.Get(key)
		if errors.Is(err, pebble.ErrNotFound) {
			return nil
		} else if err != nil {
			return j.readError(err)
		}
		defer closer.Close()
		found = true
		if err := read(value); err != nil {
			return j.damaged(fmt.Errorf("key %q: %w", key, err))
		}
		return nil
	})
	return found, err
}

// iterate runs work with an iterator over the entries and records of a span.
func (j *Journal) iterate(s Span, work func(*pebble.Iterator) error) error {
	if s.First > s.Last {
		return nil
	}
	return j.use(func() error {
		it, err := j.db.NewIter(bounds(s))
		if err != nil {
			return j.readError(err)
		}
		err = work(it)
		if closeErr := it.Close(); closeErr != nil {
			return j.readError(closeErr)
		}
		return err
	})
}

// readError prefers the report of Pebble's listener, which names the file.
func (j *Journal) readError(err error) error {
	if failure := j.Err(); failure != nil {
		return failure
	}
	return fmt.Errorf("cannot read %s: %w", j.storePath(), err)
}

// tend works away from the commit path: it syncs what no append has synced, and
// lets compactions run.
func (j *Journal) tend() {
	j.compactions.free.Store(true)
	records, marks := time.NewTicker(recordSyncInterval), time.NewTicker(markSyncInterval)
	defer records.Stop()
	defer marks.Stop()
	for {
		select {
		case <-j.life.Done():
			return
		case <-j.failed:
			return
		case <-records.C:
			_ = j.Sync() // a failure is kept in Err
			j.compactions.grant()
		case <-marks.C:
			if err := j.mark.sync(); err != nil {
				_ = j.fail(err)
			}
		}
	}
}

// Sync makes every record durable.
func (j *Journal) Sync() error {
	if !j.unsynced.Load() {
		return j.Err()
	}
	return j.write(pebble.Sync, func(*pebble.Batch) error { return nil })
}

// Close syncs the journal and releases the directory.
func (j *Journal) Close() error {
	closed := make(chan error, 1)
	go func() { closed <- j.close() }()
	select {
	case err := <-closed:
		return err
	case <-j.failed:
	}
	select {
	case err := <-closed:
		return cmp.Or(j.Err(), err)
	case <-time.After(brokenCloseTimeout):
		return j.Err()
	}
}

func (j *Journal) close() (err error) {
	j.end()
	j.tending.Wait()
	err = j.Sync()

	j.using.Lock()
	defer j.using.Unlock()
	if j.closed {
		return nil
	}
	j.closed = true
	if j.mark != nil {
		err = errors.Join(err, j.mark.sync(), j.mark.file.Close())
	}
	return errors.Join(err, unpanicked(j.db.Close), j.held.Close())
}

// unpanicked calls into Pebble, which panics if it cannot write to its WAL, or
// begin the next one.
func unpanicked(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return call()
}
