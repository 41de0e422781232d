package journal

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/hashicorp/raft"

	"strikebook/protocol"
	"strikebook/state"
)

// Position is a point in history, and what the state was there.
type Position struct {
	Index uint64        `json:"index"` // of the Raft entry
	Term  uint64        `json:"term"`
	Epoch uint64        `json:"epoch"`
	Seq   uint64        `json:"seq"`
	Time  protocol.Time `json:"time"`
	Hash  state.Hash    `json:"hash"`
}

// Record is what a node saw when it had applied a command entry.
type Record struct {
	Epoch uint64
	Seq   uint64
	Time  protocol.Time
	Hash  state.Hash
	// Prints has a fingerprint for each command of the entry that took a seq.
	Prints []uint32
}

// Entry is one entry of the log.
type Entry struct {
	Index uint64
	Term  uint64
	Type  raft.LogType
	Data  []byte
	// Record is nil for Raft's own entries, and in the unconfirmed tail.
	Record *Record
}

// Position returns where history stood after e, which must have a Record.
func (e *Entry) Position() Position {
	r := e.Record
	return Position{Index: e.Index, Term: e.Term, Epoch: r.Epoch, Seq: r.Seq, Time: r.Time, Hash: r.Hash}
}

const recordHeadBytes = 3*8 + len(state.Hash{})

// AppendBinary appends the record's stored form.
func (r *Record) AppendBinary(b []byte) ([]byte, error) { return r.appendTo(b), nil }

func (r *Record) appendTo(b []byte) []byte {
	b = slices.Grow(b, recordHeadBytes+4*len(r.Prints))
	b = binary.LittleEndian.AppendUint64(b, r.Epoch)
	b = binary.LittleEndian.AppendUint64(b, r.Seq)
	b = binary.LittleEndian.AppendUint64(b, uint64(r.Time))
	b = append(b, r.Hash[:]...)
	for _, p := range r.Prints {
		b = binary.LittleEndian.AppendUint32(b, p)
	}
	return b
}

// UnmarshalBinary reads the record's stored form.
func (r *Record) UnmarshalBinary(b []byte) error {
	if len(b) < recordHeadBytes || (len(b)-recordHeadBytes)%4 != 0 {
		return errors.New("its record has an impossible length")
	}
	r.Epoch = binary.LittleEndian.Uint64(b)
	r.Seq = binary.LittleEndian.Uint64(b[8:])
	r.Time = protocol.Time(binary.LittleEndian.Uint64(b[16:]))
	copy(r.Hash[:], b[24:])
	b = b[recordHeadBytes:]
	r.Prints = make([]uint32, len(b)/4)
	for i := range r.Prints {
		r.Prints[i] = binary.LittleEndian.Uint32(b[4*i:])
	}
	return nil
}
