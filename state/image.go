package state

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"sync"

	"github.com/tinylib/msgp/msgp"

	"strikebook/internal/pack"
	"strikebook/internal/sessions"
	"strikebook/matching"
	"strikebook/protocol"
)

// Image is a machine as it was at one seq. Capturing one is brief; the work of
// encoding it can then go on beside the machine.
//
// It is stored as its format (1 byte), its digest (32), and four sections, each
// after its length (8, little-endian): the machine, the exchange, the extras and
// the kept replies. The digest covers the first two, which follow from the
// commands alone. The replies are often most of it, and come last so that a
// replay can leave them unread. Equal states give equal bytes.
type Image struct {
	Seq   uint64
	Time  protocol.Time
	Hash  Hash
	Epoch uint64

	machine  savedMachine
	exchange *matching.Image
	sessions *sessions.Image
	epochs   []EpochStart
	kept     [][]keptReply // for each of machine.Streams
	log      pagedLog

	once     sync.Once
	sections [2][]byte
	refusals []string
	digest   Hash
	err      error
}

const imageFormat = 1

type savedMachine struct {
	Seq      uint64
	Time     int64
	Chain    []byte
	Streams  []savedStream // longest idle first
	Sessions []byte        `msgpack:",omitempty"`
}

type savedStream struct {
	_msgpack     struct{} `msgpack:",as_array"` //nolint:unused // read by the encoder
	Sender, Name string
	N, Seq       uint64
	Digest       uint64
	At           int64
}

// savedExtras is what a replay of the same commands need not make again. Like
// the replies, it holds message text, which a later version may word differently.
type savedExtras struct {
	Epochs   []EpochStart
	Refusals []string `msgpack:",omitempty"` // the text of those that sessions keep
}

type savedReply struct {
	_msgpack    struct{} `msgpack:",as_array"` //nolint:unused // read by the encoder
	Seq, Digest uint64
	Events      []byte
}

// Capture returns the machine as it is now.
func (m *Machine) Capture() *Image {
	im := &Image{
		Seq: m.seq, Time: m.now, Hash: m.Hash(), Epoch: m.Epoch(),
		machine:  savedMachine{Seq: m.seq, Time: int64(m.now), Chain: m.chain.save()},
		exchange: m.exchange.Capture(),
		sessions: m.sessions.Capture(),
		epochs:   m.Epochs(),
		log:      m.streams.window.log.share(),
	}
	for place := m.streams.byUse.Front(); place != nil; place = place.Next() {
		s := place.Value.(*stream)
		im.machine.Streams = append(im.machine.Streams, savedStream{Sender: s.sender, Name: s.name, N: s.n, Seq: s.seq, Digest: s.digest, At: int64(s.at)})
		im.kept = append(im.kept, s.kept.appendTo(nil))
	}
	return im
}

// Digest returns a hash of the state. Every machine that applied the same
// commands has the same one, whatever its epoch and kept replies.
func (im *Image) Digest() Hash {
	im.once.Do(im.encode)
	return im.digest
}

func (im *Image) encode() {
	var exchange bytes.Buffer
	if _, im.err = im.exchange.WriteTo(&exchange); im.err != nil {
		return
	}
	if im.machine.Sessions, im.refusals, im.err = im.sessions.Encode(); im.err != nil {
		return
	}
	im.sections[0], im.err = pack.Marshal(im.machine)
	im.sections[1] = exchange.Bytes()
	im.digest = digestOf(im.sections[0], im.sections[1])
}

func digestOf(machine, exchange []byte) (h Hash) {
	sha := sha256.New()
	sha.Write(machine)
	sha.Write(exchange)
	sha.Sum(h[:0])
	return h
}

// WriteTo writes the image in the form that Load reads.
func (im *Image) WriteTo(w io.Writer) (int64, error) {
	if im.once.Do(im.encode); im.err != nil {
		return 0, im.err
	}
	extras, err := pack.Marshal(savedExtras{Epochs: im.epochs, Refusals: im.refusals})
	if err != nil {
		return 0, err
	}
	out := &countingWriter{to: w}
	buffered := bufio.NewWriterSize(out, pageBytes) // it keeps the first error for Flush
	_, _ = buffered.Write(append([]byte{imageFormat}, im.digest[:]...))
	for _, section := range [...][]byte{im.sections[0], im.sections[1], extras} {
		_, _ = buffered.Write(binary.LittleEndian.AppendUint64(nil, uint64(len(section))))
		_, _ = buffered.Write(section)
	}
	// The replies are encoded twice, first for their length, which is cheaper than to hold them.
	var length uint64
	im.encodeReplies(func(part []byte) { length += uint64(len(part)) })
	_, _ = buffered.Write(binary.LittleEndian.AppendUint64(nil, length))
	im.encodeReplies(func(part []byte) { _, _ = buffered.Write(part) })
	err = buffered.Flush()
	return out.written, err
}

// encodeReplies gives the msgpack of a [][]savedReply in parts: each stream's
// kept replies, oldest first.
func (im *Image) encodeReplies(emit func(part []byte)) {
	const savedReplyFields = 3
	part := msgp.AppendArrayHeader(nil, uint32(len(im.kept)))
	for _, kept := range im.kept {
		part = msgp.AppendArrayHeader(part, uint32(len(kept)))
		for _, r := range kept {
			part = msgp.AppendUint64(msgp.AppendUint64(msgp.AppendArrayHeader(part, savedReplyFields), r.Seq), r.Digest)
			if part = im.log.appendTo(msgp.AppendBytesHeader(part, r.Events.size), r.Events); len(part) >= pageBytes {
				emit(part)
				part = part[:0]
			}
		}
	}
	emit(part)
}

type countingWriter struct {
	to      io.Writer
	written int64
}

func (w *countingWriter) Write(p []byte) (int, error) {
	n, err := w.to.Write(p)
	w.written += int64(n)
	return n, err
}
