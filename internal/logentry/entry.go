// Package logentry is the stored form of a journal entry: some commands, the
// time that a leader gave them, and its word on a recent hash.
package logentry

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"strikebook/internal/frame"
	"strikebook/protocol"
	"strikebook/state"
)

// Entry is one record of the journal: a batch of commands that a leader
// stamped with one time.
//
// It is stored little-endian, as: format (1 byte), time (8), epoch (8), the
// witness's seq (8) and hash (32), the commands as msgpack, and a CRC-32C of
// all that (4).
type Entry struct {
	At protocol.Time
	// Epoch, if it is above the machine's, begins that epoch before the
	// commands. It takes no seq and is not hashed, so a restore keeps both.
	Epoch    uint64
	Witness  Witness
	Commands []protocol.Command
}

// Witness is the leader's word on what its chain hash was at a recent seq.
// A Seq of zero means that it gave none.
type Witness struct {
	Seq  uint64
	Hash state.Hash
}

const (
	format      = 1
	headerBytes = 1 + 8 + 8 + 8 + len(state.Hash{})
)

// Append appends the entry's stored form. Its commands must be valid: one that
// cannot be read back would stop every node that came to it.
func (e *Entry) Append(dst []byte) []byte { return e.AppendPacked(dst) }

// AppendPacked is Append with further commands, already as msgpack, after the
// entry's own.
func (e *Entry) AppendPacked(dst []byte, packed ...[]byte) []byte {
	size := headerBytes + crc32.Size
	for _, commands := range packed {
		size += len(commands)
	}
	dst = slices.Grow(dst, size)
	start := len(dst)
	dst = append(dst, format)
	for _, n := range [...]uint64{uint64(e.At), e.Epoch, e.Witness.Seq} {
		dst = binary.LittleEndian.AppendUint64(dst, n)
	}
	dst = append(dst, e.Witness.Hash[:]...)
	for i := range e.Commands {
		dst = e.Commands[i].AppendPack(dst)
	}
	for _, commands := range packed {
		dst = append(dst, commands...)
	}
	return binary.LittleEndian.AppendUint32(dst, frame.Checksum(0, dst[start:]))
}

// DecodeHeader checks a stored entry's checksum, and reads all but its commands.
func DecodeHeader(data []byte) (Entry, error) {
	e, _, err := split(data)
	return e, err
}

// Decode reads a stored entry whole.
func Decode(data []byte) (Entry, error) {
	e, rest, err := split(data)
	var d protocol.Decoder
	for err == nil && len(rest) > 0 {
		var c protocol.Command
		if rest, err = d.Command(rest, &c); err != nil {
			return Entry{}, fmt.Errorf("command %d of the entry cannot be read: %w", len(e.Commands)+1, err)
		}
		e.Commands = append(e.Commands, c)
	}
	return e, err
}

func split(data []byte) (e Entry, commands []byte, err error) {
	end := len(data) - crc32.Size
	switch {
	case len(data) > 0 && data[0] != format:
		return e, nil, fmt.Errorf("the entry has format %d, and this version reads format %d; if it is not damaged, upgrade", data[0], format)
	case end < headerBytes:
		return e, nil, fmt.Errorf("the entry is cut short, at %d bytes", len(data))
	case frame.Checksum(0, data[:end]) != binary.LittleEndian.Uint32(data[end:]):
		return e, nil, errors.New("the entry fails its checksum")
	}
	e.At = protocol.Time(binary.LittleEndian.Uint64(data[1:]))
	e.Epoch = binary.LittleEndian.Uint64(data[9:])
	e.Witness = Witness{Seq: binary.LittleEndian.Uint64(data[17:]), Hash: state.Hash(data[25:])}
	return e, data[headerBytes:end], nil
}

// Apply applies a stored entry to a machine, as [state.Machine.ApplyBatch] does.
func Apply(m *state.Machine, data []byte, each func(*state.Applied) bool) error {
	e, commands, err := split(data)
	if err != nil {
		return err
	}
	return m.ApplyBatch(e.At, e.Epoch, commands, each)
}
