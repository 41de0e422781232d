package protocol

import (
	"bytes"
	"errors"
	"math"
	"strconv"
	"sync"
)

// Validate checks the command's form, and puts its firms and symbols into
// their canonical spelling. Every reader here does the same, so only a command
// built in Go needs it.
func (c *Command) Validate() error {
	if c.Body == nil {
		return errMissing("type")
	}
	v := validators.Get().(*validator)
	defer validators.Put(v)
	v.err = nil
	c.Body.fields(v)
	c.envelope(v)
	if v.err != nil {
		return v.err
	}
	if err := c.checkShape(); err != nil {
		return err
	}
	return c.checkUnfit()
}

// checkShape holds what must be true between fields.
func (c *Command) checkShape() error {
	if (c.Stream == "") != (c.N == 0) {
		return errors.New(`"stream" and "n" go together, and "n" counts from 1`)
	}
	if err := c.checkVia(); err != nil {
		return err
	}
	if t, ok := c.Body.(*FloorTrade); ok {
		return t.checkShape()
	}
	return nil
}

// checkUnfit makes sure that Unfit is what reading the command's JSON would
// give. Otherwise an export of the journal would replay differently.
func (c *Command) checkUnfit() error {
	if len(c.Unfit) == 0 {
		return nil
	}
	var again Command
	if err := again.UnmarshalJSON(c.AppendJSON(nil)); err != nil || !bytes.Equal(again.AppendPack(nil), c.AppendPack(nil)) {
		return errors.New("the list of unfit numbers does not match the command's fields")
	}
	return nil
}

// validator is the form that checks values where they are.
type validator struct {
	firstError
	path   path
	shared textTables
}

var validators = sync.Pool{New: func() any { return new(validator) }}

func (*validator) reading() bool { return false }

func (v *validator) text(name string, s *string, kind *textKind, p presence) {
	v.path.visit()
	if !p.has(*s != "") {
		return
	}
	switch text, err := v.canonical(*s, kind); {
	case *s == "" && p.required:
		v.fail(errMissing(v.path.to(name)))
	case err != nil:
		v.fail(errValue(v.path.to(name), *s, err))
	case text != *s: // a command in canonical spelling may be shared between goroutines
		*s = text
	}
}

func (v *validator) canonical(s string, kind *textKind) (string, error) {
	if kind.shared == notShared {
		return kind.canonical(s)
	}
	return v.shared[kind.shared].get([]byte(s), kind)
}

func (v *validator) word(name string, value *uint8, w words, p presence) {
	v.path.visit()
	switch {
	case !p.has(*value != 0) || w.has(uint64(*value)):
	case *value == 0:
		v.fail(errMissing(v.path.to(name)))
	default:
		v.fail(errValue(v.path.to(name), w.spell(*value), w.errUnknown()))
	}
}

func (v *validator) flag(string, *bool, presence) { v.path.visit() }

func (v *validator) number(name string, n *int64, kind *numberKind, p presence) {
	v.path.visit()
	if p.has(*n != 0) && !kind.holds(*n) {
		v.fail(errValue(v.path.to(name), strconv.FormatInt(*n, 10), errTooLarge))
	}
}

func (v *validator) count(name string, n *uint64, _ presence) {
	v.path.visit()
	if *n > math.MaxInt64 {
		v.fail(errValue(v.path.to(name), strconv.FormatUint(*n, 10), errTooLarge))
	}
}

func (v *validator) openList(name string, n, limit int, p presence) int {
	v.path.visit()
	if !p.has(n > 0) {
		return absent
	}
	if n > limit {
		v.fail(errTooMany(v.path.to(name), n, limit))
		return absent
	}
	v.path.push(name, true)
	return n
}

func (v *validator) openMember(name string, there bool) bool {
	if v.path.visit(); there {
		v.path.push(name, false)
	}
	return there
}

func (v *validator) openObject() { v.openMember("", true) }
func (v *validator) close()      { v.path.pop() }
