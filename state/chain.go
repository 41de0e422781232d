package state

import (
	"crypto/sha256"
	"encoding"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"

	"github.com/cespare/xxhash/v2"

	"strikebook/protocol"
)

// Hash is a SHA-256 sum: a chain hash, or the digest of a state.
type Hash [sha256.Size]byte

func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// MarshalText gives the hash in hexadecimal.
func (h Hash) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText reads a hash in hexadecimal.
func (h *Hash) UnmarshalText(text []byte) error {
	if len(text) != 2*len(h) {
		return fmt.Errorf("a hash has %d hexadecimal digits, not %d", 2*len(h), len(text))
	}
	_, err := hex.Decode(h[:], text)
	return err
}

// A chain is one running SHA-256 over a record of each command and its events.
// The hash at a seq is the sum of all records up to it, so it cannot depend on
// how commands were batched, and a command costs only its own bytes.
type chain struct {
	sha     hash.Hash
	pending []byte // records not yet written to sha, which is faster on long runs
}

func newChain() chain { return chain{sha: sha256.New()} }

// add appends one command's record, and returns the record's fingerprint.
func (c *chain) add(at protocol.Time, last subject, command []byte, events []protocol.Event) uint32 {
	const flushBytes = 8 << 10
	start := len(c.pending)
	r := record(binary.LittleEndian.AppendUint64(c.pending, uint64(at)))
	r = append(r.number(int64(len(command))), command...).number(int64(len(events)))
	for i := range events {
		r = r.event(at, &last, &events[i])
	}
	c.pending = r
	fingerprint := uint32(xxhash.Sum64(r[start:]))
	if len(r) >= flushBytes {
		c.flush()
	}
	return fingerprint
}

func (c *chain) flush() {
	c.sha.Write(c.pending)
	c.pending = c.pending[:0]
}

func (c *chain) sum() (h Hash) {
	c.flush()
	c.sha.Sum(h[:0])
	return h
}

// save returns SHA-256's running state, in the form that Go's hash package
// undertakes to keep reading.
func (c *chain) save() []byte {
	c.flush()
	saved, _ := c.sha.(encoding.BinaryMarshaler).MarshalBinary() // it cannot fail
	return saved
}

func (c *chain) load(saved []byte) error {
	return c.sha.(encoding.BinaryUnmarshaler).UnmarshalBinary(saved)
}
