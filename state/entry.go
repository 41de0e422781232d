package state

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"strikebook/protocol"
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
	Hash Hash
}

const (
	entryFormat      = 1
	entryHeaderBytes = 1 + 8 + 8 + 8 + len(Hash{})
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Append appends the entry's stored form. Its commands must be valid: one that
// cannot be read back would stop every node that came to it.
func (e *Entry) Append(dst []byte) []byte { return e.AppendPacked(dst) }

// AppendPacked is Append with further commands, already as msgpack, after the
// entry's own.
func (e *Entry) AppendPacked(dst []byte, packed ...[]byte) []byte {
	size := entryHeaderBytes + crc32.Size
	for _, commands := range packed {
		size += len(commands)
	}
	dst = slices.Grow(dst, size)
	start := len(dst)
	dst = append(dst, entryFormat)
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
	return binary.LittleEndian.AppendUint32(dst, crc32.Checksum(dst[start:], castagnoli))
}

// DecodeHeader checks a stored entry's checksum, and reads all but its commands.
func DecodeHeader(data []byte) (Entry, error) {
	e, _, err := splitEntry(data)
	return e, err
}

// DecodeEntry reads a stored entry whole.
func DecodeEntry(data []byte) (Entry, error) {
	e, rest, err := splitEntry(data)
	var d protocol.Decoder
	for err == nil && len(rest) > 0 {
		var c protocol.Command
		if rest, err = d.Command(rest, &c); err != nil {
			return Entry{}, errCommand(len(e.Commands), err)
		}
		e.Commands = append(e.Commands, c)
	}
	return e, err
}

func splitEntry(data []byte) (e Entry, commands []byte, err error) {
	end := len(data) - crc32.Size
	switch {
	case len(data) > 0 && data[0] != entryFormat:
		return e, nil, fmt.Errorf("the entry has format %d, and this version reads format %d; if it is not damaged, upgrade", data[0], entryFormat)
	case end < entryHeaderBytes:
		return e, nil, fmt.Errorf("the entry is cut short, at %d bytes", len(data))
	case crc32.Checksum(data[:end], castagnoli) != binary.LittleEndian.Uint32(data[end:]):
		return e, nil, errors.New("the entry fails its checksum")
	}
	e.At = protocol.Time(binary.LittleEndian.Uint64(data[1:]))
	e.Epoch = binary.LittleEndian.Uint64(data[9:])
	e.Witness = Witness{Seq: binary.LittleEndian.Uint64(data[17:]), Hash: Hash(data[25:])}
	return e, data[entryHeaderBytes:end], nil
}

func errCommand(index int, err error) error {
	return fmt.Errorf("command %d of the entry cannot be read: %w", index+1, err)
}

// ApplyEntry applies a stored entry, and calls each, if it is not nil, after
// every command, whether that took a seq or not. If each returns false the
// rest of the entry is left out. After an error the machine must not go on.
func (m *Machine) ApplyEntry(data []byte, each func(*Applied) bool) error {
	e, rest, err := splitEntry(data)
	if err != nil {
		return err
	}
	if e.Epoch > m.Epoch() {
		m.epochs = append(m.epochs, EpochStart{Epoch: e.Epoch, After: m.seq})
	}
	for done := 0; len(rest) > 0; done += m.ahead.count {
		rest, err = m.ahead.read(rest)
		commands := m.ahead.commands[:m.ahead.count]
		m.exchange.Warm(commands)
		for i := range commands {
			// The members that journaled this could apply it. To refuse it here
			// would be to write a different history.
			if rules := RulesAskedFor(&commands[i]); rules > SupportedRules {
				return fmt.Errorf("seq %d raises the rules version to %d, and this version applies up to %d; upgrade", m.seq+1, rules, SupportedRules)
			}
			if a := m.apply(e.At, &commands[i], m.ahead.packed[i]); each != nil && !each(a) {
				return nil
			}
		}
		if err != nil {
			return errCommand(done+len(commands), err)
		}
	}
	return nil
}

const commandsAhead = 32

// A readAhead holds an entry's next few commands, so that the exchange can
// fetch what they need together.
type readAhead struct {
	decoder  protocol.Decoder
	commands [commandsAhead]protocol.Command
	packed   [commandsAhead][]byte
	count    int
}

// read overwrites the commands. After an error it holds those before the bad one.
func (r *readAhead) read(data []byte) (rest []byte, err error) {
	r.decoder.Recycle()
	for r.count = 0; r.count < commandsAhead && len(data) > 0; r.count++ {
		if rest, err = r.decoder.Command(data, &r.commands[r.count]); err != nil {
			return nil, err
		}
		r.packed[r.count], data = data[:len(data)-len(rest)], rest
	}
	return data, nil
}
