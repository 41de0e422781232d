package protocol

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/tinylib/msgp/msgp"

	"strikebook/internal/pack"
)

// packReader is the form that reads msgpack.
type packReader struct {
	firstError
	lenient bool // as for jsonReader
	kind    uint8
	data    []byte
	left    int // values in the open array
	outer   []int
	shared  textTables
}

func (r *packReader) finish() ([]byte, error) {
	r.close()
	rest := r.data
	r.data = nil
	return rest, r.err
}

func (*packReader) reading() bool { return true }

// next moves to a field, and reports whether it has a value to read.
func (r *packReader) next(name string, p presence) bool {
	if r.left > 0 && r.err == nil {
		r.left--
		switch {
		case len(r.data) == 0:
			r.check(name, msgp.ErrShortBytes)
		case r.data[0] == packNull && p.null != nil:
			r.data = r.data[1:]
			p.record(false, true)
			return false
		case r.data[0] != packNil:
			p.record(true, false)
			return true
		default:
			r.data = r.data[1:]
		}
	}
	if p.record(false, false); p.required && r.err == nil {
		r.err = errMissing(name)
	}
	return false
}

func (r *packReader) check(name string, err error) {
	if err != nil {
		r.fail(fmt.Errorf("field %q: %w", name, err))
	}
}

func (r *packReader) text(name string, v *string, kind *textKind, p presence) {
	if !r.next(name, p) {
		*v = ""
		return
	}
	raw, rest, err := msgp.ReadStringZC(r.data)
	if err != nil {
		r.check(name, err)
		return
	}
	r.data = rest
	if *v, err = r.shared.canonical(raw, kind); err != nil {
		r.fail(errValue(name, string(raw), err))
	}
}

func (r *packReader) integer(name string) int64 {
	if c := r.data[0]; c <= math.MaxInt8 {
		r.data = r.data[1:]
		return int64(c)
	}
	n, rest, err := msgp.ReadInt64Bytes(r.data)
	r.data = rest
	r.check(name, err)
	return n
}

func (r *packReader) word(name string, v *uint8, w words, p presence) {
	if *v = 0; !r.next(name, p) {
		return
	}
	if n := r.integer(name); w.has(uint64(n)) {
		*v = uint8(n)
	} else if !r.lenient {
		r.fail(errValue(name, strconv.FormatInt(n, 10), w.errUnknown()))
	}
}

func (r *packReader) flag(name string, v *bool, p presence) {
	if *v = false; r.next(name, p) {
		var err error
		*v, r.data, err = msgp.ReadBoolBytes(r.data)
		r.check(name, err)
	}
}

func (r *packReader) number(name string, v *int64, kind *numberKind, p presence) {
	if *v = 0; r.next(name, p) {
		if *v = r.integer(name); !kind.holds(*v) {
			r.fail(errValue(name, strconv.FormatInt(*v, 10), errTooLarge))
		}
	}
}

func (r *packReader) count(name string, v *uint64, p presence) {
	if *v = 0; r.next(name, p) {
		n := r.integer(name)
		if *v = uint64(n); n < 0 {
			r.fail(errValue(name, strconv.FormatInt(n, 10), errNegative))
		}
	}
}

// length reads an array's header. Every item takes a byte, so a length beyond
// the input is false.
func (r *packReader) length(name string) int {
	n, rest, err := msgp.ReadArrayHeaderBytes(r.data)
	if err == nil && uint64(n) > uint64(len(rest)) {
		err = msgp.ErrShortBytes
	}
	if err != nil {
		r.check(name, err)
		return 0
	}
	r.data = rest
	return int(n)
}

func (r *packReader) open(n int) { r.outer, r.left = append(r.outer, r.left), n }

func (r *packReader) openList(name string, _, limit int, p presence) int {
	if !r.next(name, p) {
		return absent
	}
	n := r.length(name)
	if n > limit {
		r.fail(errTooMany(name, n, limit))
		return absent
	}
	r.open(n)
	return n
}

func (r *packReader) openMember(name string, _ bool) bool {
	there := r.next(name, optional)
	if there {
		r.open(r.length(name))
	}
	return there
}

func (r *packReader) openObject() {
	const name = "array of fields"
	n := 0
	if r.next(name, required) {
		n = r.length(name)
	}
	r.open(n)
}

func (r *packReader) close() {
	for ; r.left > 0 && r.ok(); r.left-- {
		if !r.lenient && !msgp.IsNil(r.data) {
			r.err = errors.New("it has more fields than this version knows")
			break
		}
		r.data, r.err = pack.Skip(r.data)
	}
	r.left, r.outer = r.outer[len(r.outer)-1], r.outer[:len(r.outer)-1]
}
