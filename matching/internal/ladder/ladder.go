// Package ladder keeps values in order of price, with the highest at hand.
//
// A ladder is a sorted array cut into runs of bounded length. Most books fit
// in one run, where a search touches a few cache lines; a book with a million
// prices still moves only one run's worth of memory to add or drop a price.
package ladder

import (
	"iter"
	"slices"
)

const (
	maxRun = 256

	// A ladder this deep gets hints, which find most keys without a search.
	hintedDepth = 32
	hintCount   = 128
)

// Ladder maps distinct keys to values. The zero Ladder is empty. It must not be
// copied once used.
type Ladder[K ~int64, V any] struct {
	top   rung[K, V]
	runs  []run[K, V]            // ascending; none is empty unless it is the only one
	hints *[hintCount]rung[K, V] // by a key's low bits: the last one added, if it is still there

	// A shallow ladder lies here, which saves two cache misses.
	firstRun   [1]run[K, V]
	firstRungs [2]rung[K, V]
}

type run[K ~int64, V any] []rung[K, V]

type rung[K ~int64, V any] struct {
	key   K
	value *V
}

// Top returns the value with the highest key, or nil.
func (l *Ladder[K, V]) Top() *V { return l.top.value }

// TopKey returns the highest key, or ifEmpty.
func (l *Ladder[K, V]) TopKey(ifEmpty K) K {
	if l.top.value == nil {
		return ifEmpty
	}
	return l.top.key
}

// Peek reads the memory at which a search for key begins, to have it cached.
// What it returns means nothing.
func (l *Ladder[K, V]) Peek(key K) K {
	if h := l.hint(key); h != nil {
		return h.key
	} else if l.top.value != nil {
		return l.runs[0][0].key
	}
	return 0
}

// Get returns the value at key, or nil.
func (l *Ladder[K, V]) Get(key K) *V {
	if h := l.hint(key); h != nil && h.key == key && h.value != nil {
		return h.value
	}
	if found := l.floor(key); found.key == key {
		return found.value
	}
	return nil
}

// AtMost returns the value with the highest key not above key, or nil.
func (l *Ladder[K, V]) AtMost(key K) *V { return l.floor(key).value }

func (l *Ladder[K, V]) hint(key K) *rung[K, V] {
	if l.hints == nil {
		return nil
	}
	return &l.hints[key&(hintCount-1)]
}

func (l *Ladder[K, V]) floor(key K) (found rung[K, V]) {
	if l.top.value != nil {
		r := l.runs[l.runOf(key)]
		if n := r.countUpTo(key); n > 0 {
			found = r[n-1]
		}
	}
	return found
}

// Insert adds a value at a key that has none.
func (l *Ladder[K, V]) Insert(key K, value *V) {
	if l.runs == nil {
		l.runs, l.firstRun[0] = l.firstRun[:], l.firstRungs[:0]
	}
	at := l.runOf(key)
	i := l.runs[at].countUpTo(key)
	r := append(l.runs[at], rung[K, V]{key, value})
	if i < len(r)-1 {
		copy(r[i+1:], r[i:])
		r[i] = rung[K, V]{key, value}
	}
	if l.hints != nil {
		*l.hint(key) = r[i]
	} else if len(r) == hintedDepth {
		l.hints = new([hintCount]rung[K, V])
		for _, each := range r {
			*l.hint(each.key) = each
		}
	}
	if l.runs[at] = r; len(r) == maxRun {
		l.split(at)
	}
	l.findTop()
}

func (l *Ladder[K, V]) split(at int) {
	r, half := l.runs[at], maxRun/2
	l.runs[at] = r[:half]
	l.runs, l.firstRun[0] = slices.Insert(l.runs, at+1, slices.Clone(r[half:])), nil
	clear(r[half:])
}

// Delete removes the value at a key that has one.
func (l *Ladder[K, V]) Delete(key K) {
	if h := l.hint(key); h != nil && h.key == key {
		h.value = nil
	}
	at := l.runOf(key)
	r := l.runs[at]
	last := len(r) - 1
	if r[last].key != key {
		i := r.countUpTo(key)
		copy(r[i-1:], r[i:])
	}
	r[last].value = nil
	if l.runs[at] = r[:last]; last == 0 && len(l.runs) > 1 {
		l.runs = slices.Delete(l.runs, at, at+1)
	}
	l.findTop()
}

// All yields the values from the highest key down. The ladder must not change meanwhile.
func (l *Ladder[K, V]) All() iter.Seq[*V] {
	return func(yield func(*V) bool) {
		for at := len(l.runs) - 1; at >= 0; at-- {
			for i := len(l.runs[at]) - 1; i >= 0; i-- {
				if !yield(l.runs[at][i].value) {
					return
				}
			}
		}
	}
}

func (l *Ladder[K, V]) findTop() {
	l.top.value = nil
	if r := l.runs[len(l.runs)-1]; len(r) > 0 {
		l.top = r[len(r)-1]
	}
}

// runOf returns the last run that starts at or below key, or else the first.
func (l *Ladder[K, V]) runOf(key K) int {
	low, high := 0, len(l.runs)
	for high-low > 1 {
		if middle := (low + high) / 2; l.runs[middle][0].key <= key {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// countUpTo counts the keys not above key. It halves without branching, since
// the side that a price falls on cannot be predicted. Keys are small enough
// that their differences do not overflow.
func (r run[K, V]) countUpTo(key K) int {
	if len(r) == 0 {
		return 0
	}
	at := 0
	for n := len(r); n > 1; n -= n >> 1 {
		at += n >> 1 &^ int((key-r[at+n>>1].key)>>63)
	}
	return at + 1 + int((key-r[at].key)>>63)
}
