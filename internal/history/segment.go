package history

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"iter"

	"github.com/hashicorp/raft"

	"strikebook/internal/frame"
	"strikebook/journal"
)

// Backups, extracts and backfill all carry entries the same way: one field of a
// frame stream each, in little-endian order:
//
//	index[8] term[8] type[1] record length[4] record data
const (
	entryHeadBytes = 8 + 8 + 1 + 4
	// maxEntryBytes is far above what a leader puts into one entry.
	maxEntryBytes = 256 << 20
)

func writeEntry(w *frame.Writer, e *journal.Entry) error {
	head := make([]byte, entryHeadBytes)
	binary.LittleEndian.PutUint64(head, e.Index)
	binary.LittleEndian.PutUint64(head[8:], e.Term)
	head[16] = byte(e.Type)
	if e.Record != nil {
		head, _ = e.Record.AppendBinary(head) // it cannot fail
		binary.LittleEndian.PutUint32(head[17:], uint32(len(head)-entryHeadBytes))
	}
	return w.WriteField(head, e.Data)
}

func decodeEntry(field []byte) (journal.Entry, error) {
	if len(field) < entryHeadBytes {
		return journal.Entry{}, frame.Damaged("an entry of %d bytes is too short", len(field))
	}
	e := journal.Entry{Index: binary.LittleEndian.Uint64(field), Term: binary.LittleEndian.Uint64(field[8:]), Type: raft.LogType(field[16])}
	size, rest := uint64(binary.LittleEndian.Uint32(field[17:])), field[entryHeadBytes:]
	if size > uint64(len(rest)) {
		return e, frame.Damaged("the record of entry %d is longer than the entry", e.Index)
	}
	if e.Data = rest[size:]; size > 0 {
		e.Record = new(journal.Record)
		if err := e.Record.UnmarshalBinary(rest[:size]); err != nil {
			return e, frame.Damaged("entry %d: %v", e.Index, err)
		}
	}
	return e, nil
}

// readEntries passes on the entries of want, from a stream that must hold
// exactly those of held. It returns false if yield has had enough.
func readEntries(r *frame.Reader, held, want journal.Span, yield func(journal.Entry, error) bool) (more bool, err error) {
	for index := held.First; index <= min(held.Last, want.Last); index++ {
		e, err := readEntry(r, index)
		// The end is checked before the last entry is given, after which a
		// caller has no reason to go on.
		if err == nil && index == held.Last {
			err = readEnd(r)
		}
		if err != nil {
			return true, err
		}
		if index >= want.First && !yield(e, nil) {
			return false, nil
		}
	}
	return true, nil
}

func readEntry(r *frame.Reader, index uint64) (journal.Entry, error) {
	field, err := r.ReadField(maxEntryBytes)
	if errors.Is(err, io.EOF) {
		err = frame.Damaged("it ends before entry %d", index)
	}
	if err != nil {
		return journal.Entry{}, err
	}
	e, err := decodeEntry(field)
	if err == nil && e.Index != index {
		err = frame.Damaged("it has entry %d in place of %d", e.Index, index)
	}
	return e, err
}

func readEnd(r *frame.Reader) error {
	_, err := r.Read(make([]byte, 1))
	if errors.Is(err, io.EOF) {
		return nil
	}
	return cmp.Or(err, frame.Damaged("something follows its last entry"))
}

// WriteSegment writes entries as a segment file.
func WriteSegment(to io.Writer, entries iter.Seq2[journal.Entry, error]) error {
	return writeEntries(frame.NewWriter(to, frame.Segment), entries)
}

// writeEntries ends the stream only if every entry was written.
func writeEntries(w *frame.Writer, entries iter.Seq2[journal.Entry, error]) error {
	for e, err := range entries {
		if err == nil {
			err = writeEntry(w, &e)
		}
		if err != nil {
			return err
		}
	}
	return w.Close()
}
