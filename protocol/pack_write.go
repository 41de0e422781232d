package protocol

import (
	"slices"
	"sync"

	"github.com/tinylib/msgp/msgp"
)

// In msgpack an object is an array of its fields, in the order of its fields
// method. An absent field is nil, and nils at the end are left off, so adding
// a field changes the bytes of nothing that lacks it. A word is its index in
// its list, and every kind of number is an integer.
const (
	packNil  = 0xc0
	packNull = 0x90 // an empty array clears a nullable setting

	packFixArray = 0x90
	packArray16  = 0xdc
)

// AppendPack appends the command as msgpack: [type, [fields], stream, n, ...].
// Equal commands give equal bytes. The command must be valid.
func (c *Command) AppendPack(dst []byte) []byte {
	if packed, ok := c.appendPlain(dst); ok {
		return packed
	}
	return c.appendAny(dst)
}

func (c *Command) appendAny(dst []byte) []byte {
	w := startArray(dst)
	w.buf = append(w.buf, uint8(c.Body.kind()))
	w.wrote()
	w.openObject()
	c.Body.fields(w)
	w.close()
	c.packedEnvelope(w)
	return w.finish()
}

func (c *Command) packedEnvelope(f form) {
	const maxUnfit = 4 * maxCrowd
	c.envelope(f)
	list(f, "unfit", &c.Unfit, maxUnfit, optional, func(u *Unfit, f form) {
		f.openObject()
		f.text("field", &u.Field, nameText, required)
		f.text("text", &u.Text, nameText, required)
		f.close()
	})
}

// AppendPack appends the event as msgpack.
func (e *Event) AppendPack(dst []byte) []byte {
	if packed, ok := e.appendPlain(dst); ok {
		return packed
	}
	return appendArray(dst, e.fields)
}

// AppendEvents appends the events as msgpack, end to end.
func AppendEvents(dst []byte, events []Event) []byte {
	for i := range events {
		dst = events[i].AppendPack(dst)
	}
	return dst
}

// AppendPack appends the reply as msgpack.
func (r *Reply) AppendPack(dst []byte) []byte {
	if head, ok := r.appendPlain(dst); ok {
		return AppendEvents(head, r.Events)
	}
	return appendArray(dst, r.fields)
}

// AppendPackWith is AppendPack for a caller that has what AppendEvents gives
// for the reply's events.
func (r *Reply) AppendPackWith(dst, events []byte) []byte {
	if head, ok := r.appendPlain(dst); ok {
		return append(head, events...)
	}
	return r.AppendPack(dst)
}

func appendArray(dst []byte, fields func(form)) []byte {
	w := startArray(dst)
	fields(w)
	return w.finish()
}

// packWriter is the form that appends msgpack.
type packWriter struct {
	buf   []byte
	top   packFrame
	outer []packFrame
}

// A packFrame is an open array.
type packFrame struct {
	header int // where an object's length goes; absent for a list
	length int
	nils   int // absent fields that only a later one would bring out
}

var packWriters = sync.Pool{New: func() any { return new(packWriter) }}

func startArray(dst []byte) *packWriter {
	w := packWriters.Get().(*packWriter)
	w.buf, w.top = dst, packFrame{}
	w.openObject()
	return w
}

func (w *packWriter) finish() []byte {
	w.close()
	dst := w.buf
	w.buf = nil
	packWriters.Put(w)
	return dst
}

func (*packWriter) reading() bool { return false }
func (*packWriter) ok() bool      { return true }

func (w *packWriter) wrote() { w.top.length++ }

// begin counts a field, and reports whether its value is wanted.
func (w *packWriter) begin(p presence, nonzero bool) bool {
	has := p.has(nonzero)
	if !has && !p.isNull() {
		w.top.nils++
		return false
	}
	for ; w.top.nils > 0; w.top.nils-- {
		w.buf = append(w.buf, packNil)
		w.wrote()
	}
	if w.wrote(); !has {
		w.buf = append(w.buf, packNull)
	}
	return has
}

func (w *packWriter) text(_ string, v *string, _ *textKind, p presence) {
	if w.begin(p, *v != "") {
		w.buf = msgp.AppendString(w.buf, *v)
	}
}

func (w *packWriter) word(_ string, v *uint8, _ words, p presence) {
	if w.begin(p, *v != 0) {
		w.buf = msgp.AppendUint8(w.buf, *v)
	}
}

func (w *packWriter) flag(_ string, v *bool, p presence) {
	if w.begin(p, *v) {
		w.buf = msgp.AppendBool(w.buf, *v)
	}
}

func (w *packWriter) number(_ string, v *int64, _ *numberKind, p presence) {
	if w.begin(p, *v != 0) {
		w.buf = msgp.AppendInt64(w.buf, *v)
	}
}

func (w *packWriter) count(_ string, v *uint64, p presence) {
	if w.begin(p, *v != 0) {
		w.buf = msgp.AppendUint64(w.buf, *v)
	}
}

func (w *packWriter) openList(_ string, n, _ int, p presence) int {
	if !w.begin(p, n > 0) {
		return absent
	}
	w.buf = msgp.AppendArrayHeader(w.buf, uint32(n))
	w.outer, w.top = append(w.outer, w.top), packFrame{header: absent}
	return n
}

func (w *packWriter) openMember(_ string, there bool) bool {
	if w.begin(optional, there) {
		w.outer, w.top = append(w.outer, w.top), packFrame{header: len(w.buf)}
		w.buf = append(w.buf, packFixArray)
	}
	return there
}

func (w *packWriter) openObject() { w.openMember("", true) }

func (w *packWriter) close() {
	switch at, n := w.top.header, w.top.length; {
	case at == absent:
	case n < 16:
		w.buf[at] |= byte(n)
	default:
		w.buf[at] = packArray16
		w.buf = slices.Insert(w.buf, at+1, byte(n>>8), byte(n))
	}
	w.top, w.outer = w.outer[len(w.outer)-1], w.outer[:len(w.outer)-1]
}
