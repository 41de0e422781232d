package journal

import (
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"sync"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/durable"
	"strikebook/internal/frame"
)

// Pebble takes damage at the end of its newest WAL, or of its manifest, for a
// write that a crash tore, and opens without what followed. So every synced
// batch adds one to a tally inside Pebble, and the high-water mark, a file
// outside it, holds the same count. A tally below the mark proves a loss. As
// the tally is a sum, it also shows a loss from the middle.
//
// The mark is written after a batch is synced and before its writer goes on,
// but is itself synced only in the background. It is never ahead of the truth.
// It is exact after any end of the process, and after a power loss it lacks at
// most the batches of the last markSyncInterval.
type mark struct {
	mu    sync.Mutex
	file  vfs.File
	count uint64
	dirty bool
	buf   [markBytes]byte
}

const markBytes = 8 + 4

// one is what each synced batch adds to the tally.
var one = binary.LittleEndian.AppendUint64(nil, 1)

func appendMark(b []byte, count uint64) []byte {
	b = binary.LittleEndian.AppendUint64(b, count)
	return binary.LittleEndian.AppendUint32(b, frame.Checksum(0, b))
}

// readMark returns false if the file is missing or damaged.
func readMark(fsys vfs.FS, path string) (count uint64, ok bool, err error) {
	file, err := fsys.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, false, nil
	} else if err != nil {
		return 0, false, err
	}
	defer file.Close()
	b, err := io.ReadAll(io.LimitReader(file, markBytes))
	if err != nil || len(b) < markBytes || frame.Checksum(0, b[:8]) != binary.LittleEndian.Uint32(b[8:]) {
		return 0, false, err
	}
	return binary.LittleEndian.Uint64(b), true, nil
}

func createMark(fsys vfs.FS, path string, count uint64) (*mark, error) {
	if err := durable.WriteFile(fsys, path, appendMark(nil, count)); err != nil {
		return nil, err
	}
	file, err := fsys.OpenReadWrite(path, vfs.WriteCategoryUnspecified)
	if err != nil {
		return nil, err
	}
	return &mark{file: file, count: count}, nil
}

func (m *mark) raise() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.count++
	m.dirty = true
	_, err := m.file.WriteAt(appendMark(m.buf[:0], m.count), 0)
	return err
}

func (m *mark) sync() error {
	m.mu.Lock()
	dirty := m.dirty
	m.dirty = false
	m.mu.Unlock()
	if !dirty {
		return nil
	}
	return m.file.SyncData()
}

// tally adds up the values merged into one key.
type tally uint64

var tallyMerger = &pebble.Merger{
	Name: "strikebook.tally",
	Merge: func(_, value []byte) (pebble.ValueMerger, error) {
		t := new(tally)
		return t, t.MergeNewer(value)
	},
}

func (t *tally) MergeNewer(value []byte) error {
	if len(value) != len(one) {
		return errors.New("the tally of writes has an impossible length")
	}
	*t += tally(binary.LittleEndian.Uint64(value))
	return nil
}

func (t *tally) MergeOlder(value []byte) error { return t.MergeNewer(value) }

func (t *tally) Finish(bool) ([]byte, io.Closer, error) {
	return binary.LittleEndian.AppendUint64(nil, uint64(*t)), nil, nil
}
