package protocol

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
)

// jsonReader is the form that reads JSON. It forgives what has one meaning
// (letter case, stray spaces, a number in quotes) and nothing else.
type jsonReader struct {
	firstError
	// lenient passes over unknown fields and words. It is for what a node
	// sends, so that a client outlives additions. Commands are never read so.
	lenient bool
	missing bool // the error is of a missing field
	tree    jsonTree
	frames  []jsonFrame
	asked   []string // the fields of the open objects, for a message
	path    path
	unfit   []Unfit
	shared  textTables
}

// A jsonFrame is an open object or list.
type jsonFrame struct {
	node  int // absent if it could not be opened
	next  int // a list's next item
	asked int
}

var jsonReaders = sync.Pool{New: func() any { return new(jsonReader) }}

// readObject reads data, which must be one object, through fields.
func readObject(data []byte, lenient bool, fields func(*jsonReader)) error {
	r := jsonReaders.Get().(*jsonReader)
	defer jsonReaders.Put(r)
	r.err, r.lenient, r.missing, r.unfit = nil, lenient, false, nil
	limit := MaxSymbols + 100
	if lenient {
		limit = unlimited
	}
	if err := r.tree.parse(data, limit); err != nil {
		return err
	}
	if r.tree.nodes[0].kind != '{' {
		return fmt.Errorf("%s is not a JSON object", quoted(string(data)))
	}
	r.open("", 0, false)
	fields(r)
	r.close()
	return r.err
}

func (*jsonReader) reading() bool { return true }

// take returns the index of a field's node, or absent.
func (r *jsonReader) take(name string, p presence) int {
	r.path.visit()
	at := r.find(name)
	null := at != absent && r.tree.nodes[at].kind == 'n'
	p.record(at != absent && !null, null)
	switch {
	case null && p.strict:
		r.fail(fmt.Errorf("field %q is null; for a market order, leave it out", r.path.to(name)))
	case (at == absent || null) && p.required && r.ok():
		r.err, r.missing = errMissing(r.path.to(name)), true
	}
	if null {
		return absent
	}
	return at
}

func (r *jsonReader) find(name string) int {
	frame, nodes := &r.frames[len(r.frames)-1], r.tree.nodes
	if frame.node == absent {
		return absent
	}
	if name == "" {
		at := frame.next
		frame.next = nodes[at].end
		return at
	}
	r.asked = append(r.asked, name)
	found := absent
	for at := frame.node + 1; at < nodes[frame.node].end; at = nodes[at].end {
		if n := &nodes[at]; len(n.name) == len(name) && strings.EqualFold(string(n.name), name) {
			if found != absent {
				r.fail(fmt.Errorf("field %q is given twice", r.path.to(name)))
			}
			found, n.used = at, true
		}
	}
	return found
}

// scalar returns a field's text, and whether it has any.
func (r *jsonReader) scalar(name string, p presence) (string, bool) {
	raw, ok := r.raw(name, p)
	return string(raw), ok
}

func (r *jsonReader) raw(name string, p presence) ([]byte, bool) {
	at := r.take(name, p)
	if at == absent {
		return nil, false
	}
	if kind := r.tree.nodes[at].kind; kind == '{' || kind == '[' {
		r.fail(fmt.Errorf("field %q takes one value, not a list or an object", r.path.to(name)))
		return nil, false
	}
	return r.tree.nodes[at].text, true
}

func (r *jsonReader) check(name, text string, cause error) {
	if cause != nil {
		r.fail(errValue(r.path.to(name), text, cause))
	}
}

func (r *jsonReader) text(name string, v *string, kind *textKind, p presence) {
	*v = ""
	if raw, ok := r.raw(name, p); ok {
		var err error
		if *v, err = r.shared.canonical(raw, kind); err != nil {
			r.check(name, string(raw), err)
		}
	}
}

func (r *jsonReader) word(name string, v *uint8, w words, p presence) {
	*v = 0
	if s, ok := r.scalar(name, p); ok {
		var err error
		if *v, err = w.find(s); !r.lenient {
			r.check(name, s, err)
		}
	}
}

func (r *jsonReader) flag(name string, v *bool, p presence) {
	s, ok := r.scalar(name, p)
	s = strings.TrimSpace(s)
	if *v = strings.EqualFold(s, "true"); ok && !*v && !strings.EqualFold(s, "false") {
		r.check(name, s, errors.New("must be true or false"))
	}
}

func (r *jsonReader) number(name string, v *int64, kind *numberKind, p presence) {
	if *v = kind.fallback; kind.fallback != 0 {
		p = optional
	}
	s, ok := r.scalar(name, p)
	if !ok {
		return
	}
	var err error
	s = strings.TrimSpace(s)
	*v, err = kind.parse(s)
	if !r.lenient && (errors.Is(err, errTooLarge) || errors.Is(err, errTooFine)) {
		r.unfit = append(r.unfit, Unfit{Field: r.path.to(name), Text: s})
	} else {
		r.check(name, s, err)
	}
}

func (r *jsonReader) count(name string, v *uint64, p presence) {
	*v = 0
	if s, ok := r.scalar(name, p); ok {
		n, err := parseWhole(strings.TrimSpace(s))
		if *v = uint64(n); n < 0 {
			err = errNegative
		}
		r.check(name, s, err)
	}
}

func (r *jsonReader) openList(name string, _, limit int, p presence) int {
	at := r.take(name, p)
	if at == absent {
		return absent
	}
	switch n := r.tree.nodes[at]; {
	case n.kind != '[':
		r.fail(fmt.Errorf("field %q must be a list, in square brackets", r.path.to(name)))
	case n.children > limit:
		r.fail(errTooMany(r.path.to(name), n.children, limit))
	default:
		r.open(name, at, true)
		return n.children
	}
	return absent
}

func (r *jsonReader) openMember(name string, _ bool) bool {
	at := r.takeObject(name, optional)
	if at != absent {
		r.open(name, at, false)
	}
	return at != absent
}

func (r *jsonReader) openObject() { r.open("", r.takeObject("", required), false) }

func (r *jsonReader) takeObject(name string, p presence) int {
	at := r.take(name, p)
	if at != absent && r.tree.nodes[at].kind != '{' {
		r.fail(fmt.Errorf("field %q must be an object, in braces", r.path.to(name)))
		return absent
	}
	return at
}

func (r *jsonReader) open(name string, at int, list bool) {
	r.frames = append(r.frames, jsonFrame{node: at, next: at + 1, asked: len(r.asked)})
	r.path.push(name, list)
}

func (r *jsonReader) close() {
	frame := r.frames[len(r.frames)-1]
	// A misspelt field is also a missing one, and the misspelling says more.
	if !r.lenient && frame.node != absent && r.tree.nodes[frame.node].kind == '{' && (r.ok() || r.missing) {
		r.refuseUnknown(frame)
	}
	r.frames, r.asked = r.frames[:len(r.frames)-1], r.asked[:frame.asked]
	r.path.pop()
}

func (r *jsonReader) refuseUnknown(frame jsonFrame) {
	nodes := r.tree.nodes
	for at := frame.node + 1; at < nodes[frame.node].end; at = nodes[at].end {
		if !nodes[at].used {
			known := strings.Join(slices.DeleteFunc(slices.Clone(r.asked[frame.asked:]), isNodesOwn), ", ")
			r.err = fmt.Errorf("unknown field %s; the fields here are %s", quoted(r.path.to(string(nodes[at].name))), known)
			r.missing = false
			return
		}
	}
}
