package journal

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/cockroachdb/pebble/v2"
	"github.com/hashicorp/raft"
)

// An entry and its record are neighbours, and all else sorts after them. Keys
// are then written almost in order, so Pebble seldom rewrites old history.
const (
	logPrefix    = 'e'
	entrySuffix  = 0
	recordSuffix = 1
	logKeyBytes  = 1 + 8 + 1

	entryHeadBytes = 8 + 1 // term, type
)

var (
	layoutKey = []byte("layout")
	tallyKey  = []byte("tally")
)

func logKey(index uint64, suffix byte) []byte {
	key := [logKeyBytes]byte{0: logPrefix, logKeyBytes - 1: suffix}
	binary.BigEndian.PutUint64(key[1:], index)
	return key[:]
}

func entryKey(index uint64) []byte  { return logKey(index, entrySuffix) }
func recordKey(index uint64) []byte { return logKey(index, recordSuffix) }
func stableKey(name []byte) []byte  { return append([]byte("stable/"), name...) }

func indexOf(key []byte) uint64 { return binary.BigEndian.Uint64(key[1:]) }
func isRecord(key []byte) bool  { return key[logKeyBytes-1] == recordSuffix }

// bounds limits an iterator to the entries of a span.
func bounds(s Span) *pebble.IterOptions {
	return &pebble.IterOptions{LowerBound: entryKey(s.First), UpperBound: logKey(s.Last, recordSuffix+1)}
}

// deleteSpan includes the span's last index, as Raft does and Pebble does not.
func deleteSpan(b *pebble.Batch, s Span) error {
	keys := bounds(s)
	return b.DeleteRange(keys.LowerBound, keys.UpperBound, nil)
}

// putEntry copies the entry straight into the batch.
func putEntry(b *pebble.Batch, e *Entry) error {
	op := b.SetDeferred(logKeyBytes, entryHeadBytes+len(e.Data))
	copy(op.Key, entryKey(e.Index))
	binary.LittleEndian.PutUint64(op.Value, e.Term)
	op.Value[8] = byte(e.Type)
	copy(op.Value[entryHeadBytes:], e.Data)
	if err := op.Finish(); err != nil || e.Record == nil {
		return err
	}
	return b.Set(recordKey(e.Index), e.Record.appendTo(nil), nil)
}

// decodeEntry copies value, which Pebble may reuse.
func decodeEntry(index uint64, value []byte) (Entry, error) {
	if len(value) < entryHeadBytes {
		return Entry{}, errors.New("it is too short to be an entry")
	}
	return Entry{
		Index: index,
		Term:  binary.LittleEndian.Uint64(value),
		Type:  raft.LogType(value[8]),
		Data:  slices.Clone(value[entryHeadBytes:]),
	}, nil
}
