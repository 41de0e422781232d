package protocol

import (
	"fmt"
	"strconv"
	"strings"
)

// Cursor is the place of one event in history. Its epoch tells a seq that a
// recovery lost from the same number used again; zero means the current one.
type Cursor struct {
	Epoch uint64
	Seq   uint64
	I     int64
}

// ParseCursor reads epoch.seq.i, the id of a server-sent event.
func ParseCursor(s string) (Cursor, error) {
	var numbers [3]uint64
	parts := strings.SplitN(s, ".", len(numbers)+1)
	ok := len(parts) == len(numbers)
	for i := 0; ok && i < len(numbers); i++ {
		var err error
		numbers[i], err = strconv.ParseUint(parts[i], 10, 62)
		ok = err == nil
	}
	if !ok {
		return Cursor{}, fmt.Errorf("cursor %s is not epoch.seq.i, such as 1.204.0", quoted(s))
	}
	return Cursor{Epoch: numbers[0], Seq: numbers[1], I: int64(numbers[2])}, nil
}

// Next returns the place just after c: where a reader resumes that has seen c.
func (c Cursor) Next() Cursor {
	c.I++
	return c
}

// String gives epoch.seq.i.
func (c Cursor) String() string { return fmt.Sprintf("%d.%d.%d", c.Epoch, c.Seq, c.I) }

// MarshalText gives epoch.seq.i.
func (c Cursor) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads epoch.seq.i.
func (c *Cursor) UnmarshalText(text []byte) (err error) {
	*c, err = ParseCursor(string(text))
	return err
}
