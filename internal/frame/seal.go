package frame

import (
	"bytes"
	"encoding/json"
	"fmt"
)

// sealed is a JSON document that an operator can read and a program can trust.
type sealed struct {
	Kind     string          `json:"kind"`
	Format   uint32          `json:"format"`
	Checksum string          `json:"checksum"`
	Body     json.RawMessage `json:"body"`
}

// sum covers all but white space.
func (s *sealed) sum() (string, error) {
	text := bytes.NewBufferString(fmt.Sprintf("%s %d ", s.Kind, s.Format))
	err := json.Compact(text, s.Body)
	return fmt.Sprintf("%08x", Checksum(0, text.Bytes())), err
}

// Seal encodes v as JSON with its kind, format number and checksum.
func Seal(kind Kind, v any) ([]byte, error) {
	body, err := json.Marshal(v)
	if err != nil {
		return nil, err
	}
	s := sealed{Kind: kind.Name, Format: kind.Format, Body: body}
	if s.Checksum, err = s.sum(); err != nil {
		return nil, err
	}
	data, err := json.MarshalIndent(s, "", " ")
	return append(data, '\n'), err
}

// Unseal decodes what Seal made.
func Unseal(kind Kind, data []byte, v any) error {
	var s sealed
	if err := json.Unmarshal(data, &s); err != nil {
		return Damaged("%v", err)
	}
	if sum, err := s.sum(); err != nil || sum != s.Checksum {
		return Damaged("wrong checksum")
	}
	if s.Kind != kind.Name {
		return Damaged("it holds a %q, not a %s", s.Kind, kind.Name)
	}
	if err := kind.accept(s.Format); err != nil {
		return err
	}
	if err := json.Unmarshal(s.Body, v); err != nil {
		return Damaged("%v", err)
	}
	return nil
}
