package protocol

import (
	"math"
	"time"
)

// A form is an encoding being read or written. A fields method calls it once
// for each field, always in the same order. JSON goes by the names and msgpack
// by the order, so a field may be added only at the end of its list.
//
// A reader assigns every field, to zero if it is absent. A writer assigns none.
// Items of a list have no name.
type form interface {
	reading() bool
	// ok reports whether there has been no error so far.
	ok() bool

	text(name string, v *string, kind *textKind, p presence)
	word(name string, v *uint8, w words, p presence)
	flag(name string, v *bool, p presence)
	number(name string, v *int64, kind *numberKind, p presence)
	// count is a number that is never negative.
	count(name string, v *uint64, p presence)

	// openList starts a list of n items and returns how many to visit, or
	// absent. Unless it is absent, close must follow.
	openList(name string, n, limit int, p presence) int
	// openMember starts a named object, and reports whether it is there. If
	// so, close must follow.
	openMember(name string, there bool) bool
	// openObject starts an item of a list.
	openObject()
	close()
}

const (
	absent    = -1
	unlimited = math.MaxInt32
)

// presence says when a field is there. With no flags to say so, a field that
// is not required is there when it is not zero.
type presence struct {
	set      *bool
	null     *bool // only if the field may be cleared
	required bool
	strict   bool // null may not stand for absent
}

var (
	required = presence{required: true}
	optional = presence{}
)

func when(set *bool) presence { return presence{set: set} }

func nullable[T any](n *Nullable[T]) presence { return presence{set: &n.Set, null: &n.Null} }

// has reports whether a writer has a value to write.
func (p presence) has(nonzero bool) bool {
	if p.set != nil {
		return *p.set && !p.isNull()
	}
	return p.required || nonzero
}

func (p presence) isNull() bool { return p.null != nil && *p.null }

// record notes what a reader found.
func (p presence) record(set, null bool) {
	if p.set != nil {
		*p.set = set
	}
	if p.null != nil {
		*p.null = null
	}
}

func list[T any](f form, name string, items *[]T, limit int, p presence, item func(*T, form)) {
	n := f.openList(name, len(*items), limit, p)
	if f.reading() {
		// The slice grows as items are read, so a false length costs nothing.
		*items = nil
		if n > 0 {
			*items = make([]T, 0, min(n, 4))
		}
		for i := 0; i < n && f.ok(); i++ {
			*items = append(*items, *new(T))
			item(&(*items)[i], f)
		}
	} else {
		for i := range n {
			item(&(*items)[i], f)
		}
	}
	if n != absent {
		f.close()
	}
}

func object[T any](f form, name string, v **T, fields func(*T, form)) {
	there := f.openMember(name, *v != nil)
	if f.reading() {
		if *v = nil; there {
			*v = new(T)
		}
	}
	if there {
		fields(*v, f)
		f.close()
	}
}

func symbolItem(s *string, f form) { f.text("", s, symbolText, required) }
func firmItem(s *string, f form)   { f.text("", s, firmText, required) }

func optPrice(f form, name string, v *Opt[Price]) {
	f.number(name, (*int64)(&v.Value), priceNumber, when(&v.Set))
}

func optWhole(f form, name string, v *Opt[int64]) {
	f.number(name, &v.Value, wholeNumber, when(&v.Set))
}

func optDuration(f form, name string, v *Opt[time.Duration]) {
	f.number(name, (*int64)(&v.Value), durationNumber, when(&v.Set))
}

func optFlag(f form, name string, v *Opt[bool]) { f.flag(name, &v.Value, when(&v.Set)) }

func optWord(f form, name string, v *uint8, set *bool, w words) { f.word(name, v, w, when(set)) }

func optWords[T ~uint8](f form, name string, v *Opt[[]T], w words) {
	const maxWords = 32
	list(f, name, &v.Value, maxWords, when(&v.Set), func(item *T, f form) {
		value := uint8(*item)
		if f.word("", &value, w, required); f.reading() {
			*item = T(value)
		}
	})
}
