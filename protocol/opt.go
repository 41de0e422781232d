package protocol

import "encoding/json"

// Opt is a value that may be absent. It keeps "no price" apart from a price of
// zero. Tag it omitzero for encoding/json.
type Opt[T any] struct {
	Value T
	Set   bool
}

// Some returns v as a value that is present.
func Some[T any](v T) Opt[T] { return Opt[T]{Value: v, Set: true} }

// Or returns the value, or fallback if it is absent.
func (o Opt[T]) Or(fallback T) T {
	if o.Set {
		return o.Value
	}
	return fallback
}

// IsZero reports whether the value is absent.
func (o Opt[T]) IsZero() bool { return !o.Set }

// MarshalJSON writes the value, or null.
func (o Opt[T]) MarshalJSON() ([]byte, error) {
	if !o.Set {
		return []byte("null"), nil
	}
	return json.Marshal(o.Value)
}

// UnmarshalJSON reads a value, or null as absent.
func (o *Opt[T]) UnmarshalJSON(data []byte) error {
	*o = Opt[T]{Set: string(data) != "null"}
	if !o.Set {
		return nil
	}
	return json.Unmarshal(data, &o.Value)
}

// Nullable is a setting that a command may leave alone (the zero value), give
// a Value (Set), or clear with null (Null).
type Nullable[T any] struct {
	Value T
	Set   bool
	Null  bool
}
