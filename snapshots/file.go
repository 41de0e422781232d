package snapshots

import (
	"errors"
	"fmt"
	"io"

	"github.com/hashicorp/raft"

	"strikebook/internal/frame"
	"strikebook/journal"
)

// Header begins a snapshot file.
type Header struct {
	journal.Position
	// Members is Raft's configuration at the snapshot, set by the entry at
	// MembersIndex. It is empty where a restore or a recovery began an epoch.
	Members      raft.Configuration
	MembersIndex uint64
}

// Encode writes a whole snapshot file.
func Encode(to io.Writer, h Header, state io.WriterTo) error {
	w := frame.NewWriter(to, frame.Snapshot)
	if err := w.WriteValue(h); err != nil {
		return err
	}
	if _, err := state.WriteTo(w); err != nil {
		return err
	}
	return w.Close()
}

// Write writes a snapshot to a sink that a Store made, which supplies the
// position's Index and Term. It leaves the sink open.
func Write(to raft.SnapshotSink, at journal.Position, state io.WriterTo) error {
	s, ok := to.(*sink)
	if !ok {
		return errors.New("snapshots: the sink is another store's")
	}
	h := s.header
	at.Index, at.Term = h.Index, h.Term
	h.Position = at
	return Encode(s, h, state)
}

// Read returns a snapshot's header, and a reader of the state that it holds.
// Only the reader's io.EOF proves the snapshot whole.
func Read(from io.Reader) (Header, io.Reader, error) { return read(from) }

func read(from io.Reader) (h Header, r *frame.Reader, err error) {
	if r, err = frame.NewReader(from, frame.Snapshot); err != nil {
		return h, nil, err
	}
	err = r.ReadValue(&h)
	return h, r, err
}

// Check reads a snapshot to its end, and tests every checksum.
func Check(from io.Reader) (Header, error) {
	h, r, err := read(from)
	if err != nil {
		return h, err
	}
	return h, r.Drain()
}

// standsAt tests that a header is that of the snapshot that was asked for.
func (h Header) standsAt(index uint64) error {
	if h.Index != index {
		return frame.Damaged("it holds entry %d, not %d", h.Index, index)
	}
	return nil
}

func (h Header) meta(size int64) *raft.SnapshotMeta {
	return &raft.SnapshotMeta{
		Version: raft.SnapshotVersionMax, ID: fmt.Sprint(h.Index), Index: h.Index, Term: h.Term,
		Configuration: h.Members, ConfigurationIndex: h.MembersIndex, Size: size,
	}
}
