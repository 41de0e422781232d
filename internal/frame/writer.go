package frame

import (
	"encoding/binary"
	"fmt"
	"io"

	"strikebook/internal/pack"
)

// Writer writes a stream. Its first error sticks, and Close returns it.
type Writer struct {
	to    io.Writer
	plain []byte // not yet in a block
	out   []byte // not yet written
	sum   uint32
	err   error
}

// NewWriter starts a stream of the given kind.
func NewWriter(to io.Writer, kind Kind) *Writer {
	prelude := binary.LittleEndian.AppendUint32([]byte(kind.Magic), kind.Format)
	sum := Checksum(0, prelude)
	return &Writer{to: to, out: binary.LittleEndian.AppendUint32(prelude, sum), sum: sum}
}

func (w *Writer) Write(data []byte) (int, error) {
	written := 0
	for written < len(data) && w.err == nil {
		n := min(len(data)-written, blockBytes-len(w.plain))
		w.plain = append(w.plain, data[written:written+n]...)
		written += n
		if len(w.plain) == blockBytes {
			w.writeBlock()
		}
	}
	return written, w.err
}

// WriteField writes the parts as one run of bytes, behind their length.
func (w *Writer) WriteField(parts ...[]byte) error {
	size := 0
	for _, part := range parts {
		size += len(part)
	}
	_, err := w.Write(binary.LittleEndian.AppendUint32(nil, uint32(size)))
	for _, part := range parts {
		_, err = w.Write(part)
	}
	return err
}

// WriteValue writes v as msgpack and ends the block, so that a header can be
// read without inflating what follows it.
func (w *Writer) WriteValue(v any) error {
	data, err := pack.Marshal(v)
	if err != nil {
		return err
	}
	if len(data) > maxValueBytes {
		return fmt.Errorf("a value of %d bytes is over the limit of %d", len(data), maxValueBytes)
	}
	if w.WriteField(data) == nil && len(w.plain) > 0 {
		w.writeBlock()
	}
	return w.err
}

// Close ends the stream. It does not close what the stream is written to.
func (w *Writer) Close() error {
	if len(w.plain) > 0 {
		w.writeBlock()
	}
	w.writeBlock()
	return w.err
}

// pad appends at least n bytes that zstd skips.
func pad(packed []byte, n int) []byte {
	const skippableMagic = 0x184d2a50
	if n <= 0 {
		return packed
	}
	packed = binary.LittleEndian.AppendUint32(packed, skippableMagic)
	packed = binary.LittleEndian.AppendUint32(packed, uint32(n))
	return append(packed, make([]byte, n)...)
}

func (w *Writer) writeBlock() {
	if w.err != nil {
		return
	}
	start := len(w.out)
	w.out = append(w.out, make([]byte, headBytes)...)
	if len(w.plain) > 0 {
		w.out = encoder().EncodeAll(w.plain, w.out)
		w.out = pad(w.out, len(w.plain)/maxRatio+1-(len(w.out)-start-headBytes))
	}
	head, packed := w.out[start:start+headBytes], w.out[start+headBytes:]
	binary.LittleEndian.PutUint32(head, uint32(len(packed)))
	w.sum = Checksum(Checksum(w.sum, head[:4]), packed)
	binary.LittleEndian.PutUint32(head[4:], w.sum)

	_, w.err = w.to.Write(w.out)
	w.plain, w.out = w.plain[:0], w.out[:0]
}
