package frame

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"strikebook/internal/pack"
)

// Reader reads a stream. It returns no byte whose checksum has not passed, and
// gives io.EOF only at the end that the writer marked.
type Reader struct {
	from   io.Reader
	offset int64
	sum    uint32
	packed []byte
	block  []byte
	unread []byte // the rest of block
	err    error
}

// NewReader checks that a stream is of the given kind and of a known format.
func NewReader(from io.Reader, kind Kind) (*Reader, error) {
	r := &Reader{from: from}
	var prelude [preludeBytes]byte
	if err := r.fill(prelude[:]); err != nil {
		return nil, err
	}
	if string(prelude[:magicBytes]) != kind.Magic {
		return nil, Damaged("it does not begin as a Strikebook %s does", kind.Name)
	}
	r.sum = Checksum(0, prelude[:magicBytes+4])
	if r.sum != binary.LittleEndian.Uint32(prelude[magicBytes+4:]) {
		return nil, Damaged("wrong checksum in its first %d bytes", preludeBytes)
	}
	return r, kind.accept(binary.LittleEndian.Uint32(prelude[magicBytes:]))
}

func (r *Reader) Read(into []byte) (int, error) {
	if err := r.inflate(); err != nil {
		return 0, err
	}
	n := copy(into, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// ReadField reads what one WriteField wrote, into new memory. It gives io.EOF
// if the stream ends before the field.
func (r *Reader) ReadField(maxBytes int) ([]byte, error) {
	if err := r.inflate(); err != nil {
		return nil, err
	}
	length, err := r.take(4)
	if err != nil {
		return nil, err
	}
	size := binary.LittleEndian.Uint32(length)
	if uint64(size) > uint64(maxBytes) {
		return nil, Damaged("a field of %d bytes, before byte %d, is over the limit of %d", size, r.offset, maxBytes)
	}
	return r.take(int(size))
}

// ReadValue reads what WriteValue wrote.
func (r *Reader) ReadValue(v any) error {
	data, err := r.ReadField(maxValueBytes)
	if errors.Is(err, io.EOF) {
		return Damaged("it ends before its header")
	} else if err != nil {
		return err
	}
	if err := pack.Unmarshal(data, v); err != nil {
		return Damaged("its header cannot be read: %v", err)
	}
	return nil
}

// Drain checks the rest of the stream without inflating it.
func (r *Reader) Drain() error {
	for r.err == nil {
		r.err = r.readBlock()
	}
	r.unread = nil
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}

// take allocates as the bytes arrive, so a false length costs nothing.
func (r *Reader) take(size int) ([]byte, error) {
	var data []byte
	for len(data) < size {
		if err := r.inflate(); errors.Is(err, io.EOF) {
			return nil, Damaged("it ends in the middle of a field")
		} else if err != nil {
			return nil, err
		}
		n := min(size-len(data), len(r.unread))
		data = slices.Grow(data, min(size-len(data), max(n, len(data))))
		data, r.unread = append(data, r.unread[:n]...), r.unread[n:]
	}
	return data, nil
}

// inflate makes sure that there is something unread.
func (r *Reader) inflate() error {
	for len(r.unread) == 0 {
		if r.err == nil {
			r.err = r.readBlock()
		}
		if r.err != nil {
			return r.err
		}
		block, err := decoder().DecodeAll(r.packed, r.block[:0])
		if err == nil && len(block) > maxRatio*len(r.packed) {
			err = errors.New("it holds more than a block of its size may")
		}
		if err != nil {
			r.err = Damaged("the block before byte %d cannot be inflated: %v", r.offset, err)
			return r.err
		}
		r.block, r.unread = block, block
	}
	return nil
}

func (r *Reader) readBlock() error {
	start := r.offset
	var head [headBytes]byte
	if err := r.fill(head[:]); err != nil {
		return err
	}
	size := binary.LittleEndian.Uint32(head[:])
	if size > maxPackedBytes {
		return Damaged("impossible length in the block at byte %d", start)
	}
	r.packed = slices.Grow(r.packed[:0], int(size))[:size]
	if err := r.fill(r.packed); err != nil {
		return err
	}
	r.sum = Checksum(Checksum(r.sum, head[:4]), r.packed)
	if r.sum != binary.LittleEndian.Uint32(head[4:]) {
		return Damaged("wrong checksum in the block at byte %d", start)
	}
	if size > 0 {
		return nil
	}
	if _, err := io.ReadFull(r.from, head[:1]); err != nil {
		return err // io.EOF, if all is well
	}
	return Damaged("stray bytes follow its end at byte %d", r.offset)
}

func (r *Reader) fill(into []byte) error {
	n, err := io.ReadFull(r.from, into)
	r.offset += int64(n)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return Damaged("it is cut short at byte %d", r.offset)
	}
	return err
}
