// Package wire holds what the server and the Go client must agree on beyond
// the protocol's own types: the frames of the binary door, and the names of
// headers. docs/wire.md describes the frames for other languages.
//
// A frame is a length of four bytes, big-endian, and then that many bytes of
// msgpack: [kind, [item, ...]].
package wire

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/tinylib/msgp/msgp"
)

// A connection starts as GET Path, with the header "Upgrade: Protocol".
const (
	Path     = "/v1/wire"
	Protocol = "strikebook/1"
)

// Headers of any request or response.
const (
	// HeaderSeen, on a request, is "epoch.seq" of the last reply that the
	// caller had. If a recovery has since lost that seq, the request is refused.
	HeaderSeen = "Strikebook-Seen"
	// HeaderNode, on a response, is the id of the node that answered.
	HeaderNode = "Strikebook-Node"
)

// Limits of the doors.
const (
	MaxCommands     = 10_000  // in one frame or one JSON array
	MaxRequestBytes = 4 << 20 // of a frame to the server, or of an HTTP body
	MaxReplyBytes   = 1 << 30 // of a frame from the server; one close may cancel millions of orders

	// IdleTimeout is how long the server waits for a frame. A client with
	// nothing to send keeps its connection with an empty Commands frame.
	IdleTimeout = 2 * time.Minute
)

// Kind says what a frame's items are.
type Kind uint8

const (
	// Commands goes to the server. An empty one is answered by an empty Replies.
	Commands Kind = iota + 1
	// Replies answers commands, one reply each and in their order. Frames of
	// replies need not line up with frames of commands.
	Replies
	// Goodbye is the server's last frame. Its one item is a reply whose error
	// stands for every command not yet answered.
	Goodbye
	// Leader names the cluster's leader: the node's id, the leader's id and the
	// leader's URL. It is the server's first frame, and comes again with the
	// next replies after a change. A client saves a hop by moving there.
	Leader
)

const lengthBytes = 4

// Builder gathers frames for one write. The zero value is ready.
type Builder struct {
	buf   []byte
	start int // of the open frame
	items int
}

// Packer is an item of a frame: a *protocol.Command or a *protocol.Reply.
type Packer interface{ AppendPack([]byte) []byte }

// The builder always writes an array32 header, so that End can fill it in.
const headerBytes = lengthBytes + 3 + 4

// Begin opens a frame.
func (b *Builder) Begin(kind Kind) {
	const arrayOfTwo, array32 = 0x92, 0xdd
	b.start, b.items = len(b.buf), 0
	b.buf = append(b.buf, 0, 0, 0, 0, arrayOfTwo, byte(kind), array32, 0, 0, 0, 0)
}

// Add appends an item to the open frame.
func (b *Builder) Add(item Packer) { b.buf, b.items = item.AppendPack(b.buf), b.items+1 }

// AddPacked appends n items that are already msgpack.
func (b *Builder) AddPacked(items []byte, n int) { b.buf, b.items = append(b.buf, items...), b.items+n }

// End closes the open frame.
func (b *Builder) End() {
	frame := b.buf[b.start:]
	binary.BigEndian.PutUint32(frame, uint32(len(frame)-lengthBytes))
	binary.BigEndian.PutUint32(frame[headerBytes-4:], uint32(b.items))
}

// Len returns the number of bytes gathered.
func (b *Builder) Len() int { return len(b.buf) }

// WriteTo writes the frames, which must all be closed, and empties the builder.
func (b *Builder) WriteTo(w io.Writer) (int64, error) {
	n, err := w.Write(b.buf)
	b.buf = recycle(b.buf)
	return int64(n), err
}

// recycle empties a buffer, and lets go of one that a rare frame made huge.
func recycle(buf []byte) []byte {
	const keepBytes = 256 << 10
	if cap(buf) > keepBytes {
		return nil
	}
	return buf[:0]
}

// Frame is a frame as read. Items holds Count values of msgpack, for a
// protocol.Decoder, and is valid until the next read.
type Frame struct {
	Kind  Kind
	Count int
	Items []byte
}

// Errors of a Reader, besides those of its connection.
var (
	ErrTooLarge  = errors.New("the frame is too large")
	ErrMalformed = errors.New("the frame is not [kind, [item, ...]] in msgpack")
)

// Reader reads frames from one connection.
type Reader struct {
	in    *bufio.Reader
	limit int
	buf   []byte
}

// NewReader reads frames of at most limit bytes.
func NewReader(r io.Reader, limit int) *Reader {
	return &Reader{in: bufio.NewReaderSize(r, 32<<10), limit: limit}
}

// Buffered reports whether Next can return a frame without waiting.
func (r *Reader) Buffered() bool {
	if r.in.Buffered() < lengthBytes {
		return false
	}
	head, _ := r.in.Peek(lengthBytes) // the bytes are buffered
	return uint64(binary.BigEndian.Uint32(head)) <= uint64(r.in.Buffered()-lengthBytes)
}

// Size waits for the next frame to begin, and returns its length. It returns
// io.EOF if the connection ends between frames.
func (r *Reader) Size() (int, error) {
	head, err := r.in.Peek(lengthBytes)
	if err != nil {
		if len(head) > 0 {
			err = midFrame(err)
		}
		return 0, err
	}
	size := binary.BigEndian.Uint32(head)
	if uint64(size) > uint64(r.limit) {
		return 0, fmt.Errorf("%w: %d bytes, and the limit is %d", ErrTooLarge, size, r.limit)
	}
	return int(size), nil
}

// Next reads a frame. It returns io.EOF if the connection ends between frames.
func (r *Reader) Next() (Frame, error) {
	size, err := r.Size()
	if err != nil {
		return Frame{}, err
	}
	_, _ = r.in.Discard(lengthBytes) // the bytes are buffered
	// The buffer grows as bytes arrive, so that a false length costs nothing.
	for r.buf = recycle(r.buf); len(r.buf) < size; {
		have := len(r.buf)
		more := min(size-have, max(have, r.in.Size()))
		r.buf = slices.Grow(r.buf, more)[:have+more]
		if _, err := io.ReadFull(r.in, r.buf[have:]); err != nil {
			return Frame{}, midFrame(err)
		}
	}
	return parse(r.buf)
}

func midFrame(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func parse(data []byte) (Frame, error) {
	parts, data, err := msgp.ReadArrayHeaderBytes(data)
	if err != nil || parts != 2 {
		return Frame{}, ErrMalformed
	}
	kind, data, err := msgp.ReadUint8Bytes(data)
	if err != nil {
		return Frame{}, ErrMalformed
	}
	// Every item takes a byte, so a count beyond the frame's length is false.
	count, data, err := msgp.ReadArrayHeaderBytes(data)
	if err != nil || uint64(count) > uint64(len(data)) {
		return Frame{}, ErrMalformed
	}
	return Frame{Kind(kind), int(count), data}, nil
}
