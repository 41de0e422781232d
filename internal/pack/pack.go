// Package pack encodes cold structures (metadata, calls between peers) as
// msgpack, and closes the gaps that vmihailenco/msgpack leaves open.
//
// Use structs and slices. Only maps of strings to strings, booleans or
// interfaces come out in a fixed order, and a time.Time comes back in the
// local zone, so store times as integers.
package pack

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/tinylib/msgp/msgp"
	"github.com/vmihailenco/msgpack/v5"
)

// Marshal encodes v. A struct is a map by field name, so fields can be added
// without breaking older readers.
func Marshal(v any) ([]byte, error) {
	var out bytes.Buffer
	enc := msgpack.NewEncoder(&out)
	enc.SetSortMapKeys(true)
	enc.UseCompactInts(true)
	if err := enc.Encode(v); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

// Unmarshal decodes data, which must be exactly one value, into v.
func Unmarshal(data []byte, v any) error {
	// The decoder allocates whatever length a header claims, and ignores what
	// follows the value. Walking the bytes first proves every length true.
	rest, err := Skip(data)
	if err != nil {
		return err
	}
	if len(rest) > 0 {
		return fmt.Errorf("msgpack: %d stray bytes follow the value", len(rest))
	}
	return msgpack.Unmarshal(data, v)
}

// maxDepth is far beyond any structure of ours, and far below a stack's limit.
const maxDepth = 32

// Skip returns what follows the first value in data.
func Skip(data []byte) ([]byte, error) { return skip(data, maxDepth) }

func skip(data []byte, depth int) ([]byte, error) {
	if depth == 0 {
		return nil, errors.New("msgpack: values are nested too deeply")
	}
	var (
		n   uint32
		per uint64 = 1
		err error
	)
	switch msgp.NextType(data) {
	case msgp.ArrayType:
		n, data, err = msgp.ReadArrayHeaderBytes(data)
	case msgp.MapType:
		n, data, err = msgp.ReadMapHeaderBytes(data)
		per = 2
	default:
		return msgp.Skip(data)
	}
	for left := per * uint64(n); left > 0 && err == nil; left-- {
		data, err = skip(data, depth-1)
	}
	return data, err
}
