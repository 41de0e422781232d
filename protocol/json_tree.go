package protocol

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"
)

// A jsonTree is one JSON value taken apart, so that its fields can be asked
// for in any order. Its nodes point into the input, and it can be used again.
type jsonTree struct {
	nodes []jsonNode
	limit int // of nodes
	data  []byte
	in    bytes.Buffer
	dec   jsontext.Decoder
}

// A jsonNode's children follow it in the tree.
type jsonNode struct {
	name, text []byte
	end        int // the index after its last descendant
	children   int
	kind       jsontext.Kind
	used       bool
}

const maxJSONDepth = 8

func (t *jsonTree) parse(data []byte, limit int) error {
	t.nodes, t.data, t.limit = t.nodes[:0], data, limit
	t.in = *bytes.NewBuffer(data)
	// The reader finds repeated names itself, since it ignores their case.
	t.dec.Reset(&t.in, jsontext.AllowDuplicateNames(true))
	if err := t.value(nil, 0); err != nil {
		return syntaxError(err)
	}
	return wantEnd(data, t.dec.InputOffset())
}

func (t *jsonTree) value(name []byte, depth int) (err error) {
	if depth > maxJSONDepth {
		return errors.New("its values are nested more deeply than any command's")
	}
	if len(t.nodes) >= t.limit {
		return fmt.Errorf("it holds more than %d values; a list command takes %d symbols at most", t.limit, MaxSymbols)
	}
	at, kind := len(t.nodes), t.dec.PeekKind()
	t.nodes = append(t.nodes, jsonNode{name: name, kind: kind})
	if kind == '{' || kind == '[' {
		err = t.members(at, depth)
	} else {
		t.nodes[at].text, err = t.scalar()
	}
	t.nodes[at].end = len(t.nodes)
	return err
}

func (t *jsonTree) members(at, depth int) error {
	_, err := t.dec.ReadToken()
	for err == nil {
		if next := t.dec.PeekKind(); next == '}' || next == ']' {
			_, err = t.dec.ReadToken()
			break
		}
		var name []byte
		if t.nodes[at].kind == '{' {
			if name, err = t.scalar(); err != nil {
				break
			}
		}
		t.nodes[at].children++
		err = t.value(bytes.TrimSpace(name), depth+1)
	}
	return err
}

// scalar reads a literal, a number or a string's contents.
func (t *jsonTree) scalar() ([]byte, error) {
	raw, err := t.dec.ReadValue()
	if err != nil {
		return nil, err
	}
	end := int(t.dec.InputOffset())
	text := t.data[end-len(raw) : end] // raw itself is only lent
	switch {
	case text[0] != '"':
		return text, nil
	case bytes.IndexByte(text, '\\') < 0:
		return text[1 : len(text)-1], nil
	}
	return jsontext.AppendUnquote(nil, text)
}

func wantEnd(data []byte, offset int64) error {
	if rest := bytes.TrimSpace(data[offset:]); len(rest) > 0 {
		return fmt.Errorf("malformed JSON: %s follows the end of the value", quoted(string(rest)))
	}
	return nil
}

// syntaxError says where JSON went wrong, without the library's own prefix.
func syntaxError(err error) error {
	var syntax *jsontext.SyntacticError
	switch {
	case errors.Is(err, io.EOF):
		return errors.New("malformed JSON: there is no value")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("malformed JSON: it ends before its quotes and brackets are closed")
	case !errors.As(err, &syntax):
		return err
	case syntax.JSONPointer == "":
		return fmt.Errorf("malformed JSON at byte %d: %w", syntax.ByteOffset+1, syntax.Err)
	}
	return fmt.Errorf("malformed JSON at byte %d, near %s: %w", syntax.ByteOffset+1, quoted(string(syntax.JSONPointer[1:])), syntax.Err)
}

// splitArray calls each with every item of a JSON array, and its offset. On an
// error it returns the offset at which that was found.
func splitArray(data []byte, each func(item []byte, offset int) error) (int, error) {
	dec := jsontext.NewDecoder(bytes.NewBuffer(data), jsontext.AllowDuplicateNames(true))
	_, err := dec.ReadToken()
	for err == nil && dec.PeekKind() != ']' {
		var item jsontext.Value
		if item, err = dec.ReadValue(); err == nil {
			offset := int(dec.InputOffset()) - len(item)
			if err := each(item, offset); err != nil {
				return offset, err
			}
		}
	}
	if err == nil {
		_, err = dec.ReadToken()
	}
	if err == nil {
		return int(dec.InputOffset()), wantEnd(data, dec.InputOffset())
	}
	if syntax := (*jsontext.SyntacticError)(nil); errors.As(err, &syntax) {
		return int(syntax.ByteOffset), syntaxError(err)
	}
	return int(dec.InputOffset()), syntaxError(err)
}
