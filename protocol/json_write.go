package protocol

import (
	"strconv"
	"sync"

	"github.com/go-json-experiment/json/jsontext"
)

// jsonWriter is the form that appends JSON.
type jsonWriter struct {
	buf   []byte
	path  path
	unfit []Unfit
}

var jsonWriters = sync.Pool{New: func() any { return new(jsonWriter) }}

// appendObject appends one object, whose members fields writes.
func appendObject(dst []byte, unfit []Unfit, fields func(form)) []byte {
	w := jsonWriters.Get().(*jsonWriter)
	w.buf, w.unfit = append(dst, '{'), unfit
	fields(w)
	dst = append(w.buf, '}')
	w.buf, w.unfit = nil, nil
	jsonWriters.Put(w)
	return dst
}

func (*jsonWriter) reading() bool { return false }
func (*jsonWriter) ok() bool      { return true }

// begin writes what comes before a value, and reports whether one is wanted.
func (w *jsonWriter) begin(name string, p presence, nonzero bool) bool {
	w.path.visit()
	has := p.has(nonzero)
	if !has && !p.isNull() {
		return false
	}
	if last := w.buf[len(w.buf)-1]; last != '{' && last != '[' {
		w.buf = append(w.buf, ',')
	}
	if name != "" {
		w.buf = append(append(append(w.buf, '"'), name...), '"', ':')
	}
	if !has {
		w.buf = append(w.buf, "null"...)
	}
	return has
}

func (w *jsonWriter) quote(s string) {
	w.buf, _ = jsontext.AppendQuote(w.buf, s) // it writes U+FFFD for the invalid UTF-8 that it reports
}

func (w *jsonWriter) text(name string, v *string, _ *textKind, p presence) {
	if w.begin(name, p, *v != "") {
		w.quote(*v)
	}
}

func (w *jsonWriter) word(name string, v *uint8, words words, p presence) {
	if w.begin(name, p, *v != 0) {
		w.buf = append(append(append(w.buf, '"'), words.spell(*v)...), '"')
	}
}

func (w *jsonWriter) flag(name string, v *bool, p presence) {
	if w.begin(name, p, *v) {
		w.buf = strconv.AppendBool(w.buf, *v)
	}
}

func (w *jsonWriter) number(name string, v *int64, kind *numberKind, p presence) {
	if !w.begin(name, p, *v != 0) || len(w.unfit) > 0 && w.writeUnfit(name) {
		return
	}
	if kind.bare {
		w.buf = kind.append(w.buf, *v)
	} else {
		w.buf = append(kind.append(append(w.buf, '"'), *v), '"')
	}
}

// writeUnfit writes the field as it was sent, if it is the next unfit one.
func (w *jsonWriter) writeUnfit(name string) bool {
	if w.unfit[0].Field != w.path.to(name) {
		return false
	}
	w.quote(w.unfit[0].Text)
	w.unfit = w.unfit[1:]
	return true
}

func (w *jsonWriter) count(name string, v *uint64, p presence) {
	if w.begin(name, p, *v != 0) {
		w.buf = strconv.AppendUint(w.buf, *v, 10)
	}
}

func (w *jsonWriter) openList(name string, n, _ int, p presence) int {
	if !w.begin(name, p, n > 0) {
		return absent
	}
	w.buf = append(w.buf, '[')
	w.path.push(name, true)
	return n
}

func (w *jsonWriter) openMember(name string, there bool) bool {
	if w.begin(name, optional, there) {
		w.buf = append(w.buf, '{')
		w.path.push(name, false)
	}
	return there
}

func (w *jsonWriter) openObject() { w.openMember("", true) }

func (w *jsonWriter) close() {
	if w.path.pop().list {
		w.buf = append(w.buf, ']')
	} else {
		w.buf = append(w.buf, '}')
	}
}
