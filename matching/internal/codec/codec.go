// Package codec reads or writes a flat run of msgpack values through one list
// of fields, so that a snapshot's reader cannot drift from its writer.
package codec

import (
	"errors"
	"fmt"
	"io"

	"github.com/tinylib/msgp/msgp"
)

const flushAt = 64 << 10

// Codec is a reader or a writer. After its first error it does nothing.
type Codec struct {
	buf []byte    // what is yet to be read, or to be flushed
	out io.Writer // nil in a reader
	n   int64     // bytes written, or the input's length
	err error
}

// NewWriter returns a Codec that writes the values it is shown.
func NewWriter(w io.Writer) *Codec { return &Codec{out: w} }

// NewReader returns a Codec that sets the values it is shown.
func NewReader(data []byte) *Codec { return &Codec{buf: data, n: int64(len(data))} }

// OK reports whether there has been no error.
func (c *Codec) OK() bool { return c.err == nil }

// Failf stops a reader, noting how far it had come.
func (c *Codec) Failf(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf("near byte %d: %w", c.n-int64(len(c.buf)), fmt.Errorf(format, args...))
	}
}

// Close returns the bytes written or read, and the first error. A reader must
// have used up its input.
func (c *Codec) Close() (int64, error) {
	if c.out != nil {
		c.flush()
	} else if len(c.buf) > 0 {
		c.Failf("%d stray bytes follow the end", len(c.buf))
	}
	return c.n, c.err
}

// Int reads or writes a number.
func Int[T ~int64 | ~uint64 | ~int32 | ~uint16 | ~uint8](c *Codec, v *T) {
	if c.out != nil {
		c.wrote(msgp.AppendInt64(c.buf, int64(*v)))
		return
	}
	n, rest, err := msgp.ReadInt64Bytes(c.buf)
	if err == nil && int64(T(n)) != n {
		err = errors.New("a number is out of range")
	}
	if c.read(rest, err) {
		*v = T(n)
	}
}

// Bool reads or writes a flag.
func (c *Codec) Bool(v *bool) {
	if c.out != nil {
		c.wrote(msgp.AppendBool(c.buf, *v))
	} else if b, rest, err := msgp.ReadBoolBytes(c.buf); c.read(rest, err) {
		*v = b
	}
}

// String reads or writes text.
func (c *Codec) String(v *string) {
	if c.out != nil {
		c.wrote(msgp.AppendString(c.buf, *v))
	} else if s, rest, err := msgp.ReadStringBytes(c.buf); c.read(rest, err) {
		*v = s
	}
}

// Len writes the length of a list and returns it, or returns the one read. A
// reader's caller must stop at the first error, and not allocate ahead.
func (c *Codec) Len(n int) int {
	length := int32(n)
	if Int(c, &length); length < 0 {
		c.Failf("a list has the length %d", length)
	}
	return int(length)
}

func (c *Codec) read(rest []byte, err error) bool {
	if err != nil {
		c.Failf("%w", err)
	}
	if c.err == nil {
		c.buf = rest
	}
	return c.err == nil
}

func (c *Codec) wrote(buf []byte) {
	if c.buf = buf; len(buf) >= flushAt {
		c.flush()
	}
}

func (c *Codec) flush() {
	if c.err == nil {
		var n int
		n, c.err = c.out.Write(c.buf)
		c.n += int64(n)
	}
	c.buf = c.buf[:0]
}
