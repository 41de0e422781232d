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

const maxRun = 256

// Ladder maps distinct keys to values. The zero Ladder is empty.
type Ladder[K ~int64, V any] struct {
	top  *V
	runs []run[K, V] // ascending; none is empty unless it is the only one
}

type run[K ~int64, V any] struct {
	keys   []K
	values []*V
}

// Top returns the value with the highest key, or nil.
func (l *Ladder[K, V]) Top() *V { return l.top }

// Get returns the value at key, or nil.
func (l *Ladder[K, V]) Get(key K) *V {
	if l.top == nil {
		return nil
	}
	r := &l.runs[l.runOf(key)]
	if i := countUpTo(r.keys, key); i > 0 && r.keys[i-1] == key {
		return r.values[i-1]
	}
	return nil
}

// AtMost returns the value with the highest key not above key, or nil.
func (l *Ladder[K, V]) AtMost(key K) *V {
	if l.top == nil {
		return nil
	}
	r := &l.runs[l.runOf(key)]
	if i := countUpTo(r.keys, key); i > 0 {
		return r.values[i-1]
	}
	return nil
}

// Insert adds a value at a key that has none.
func (l *Ladder[K, V]) Insert(key K, value *V) {
	if l.runs == nil {
		l.runs = make([]run[K, V], 1)
	}
	at := l.runOf(key)
	r := &l.runs[at]
	i := countUpTo(r.keys, key)
	r.keys, r.values = slices.Insert(r.keys, i, key), slices.Insert(r.values, i, value)
	if len(r.keys) == maxRun {
		const half = maxRun / 2
		upper := run[K, V]{slices.Clone(r.keys[half:]), slices.Clone(r.values[half:])}
		clear(r.values[half:])
		r.keys, r.values = r.keys[:half], r.values[:half]
		l.runs = slices.Insert(l.runs, at+1, upper)
	}
	l.findTop()
}

// Delete removes the value at a key that has one.
func (l *Ladder[K, V]) Delete(key K) {
	at := l.runOf(key)
	r := &l.runs[at]
	i := countUpTo(r.keys, key)
	r.keys, r.values = slices.Delete(r.keys, i-1, i), slices.Delete(r.values, i-1, i)
	if len(r.keys) == 0 && len(l.runs) > 1 {
		l.runs = slices.Delete(l.runs, at, at+1)
	}
	l.findTop()
}

// All yields the values from the highest key down. The ladder must not change meanwhile.
func (l *Ladder[K, V]) All() iter.Seq[*V] {
	return func(yield func(*V) bool) {
		for at := len(l.runs) - 1; at >= 0; at-- {
			values := l.runs[at].values
			for i := len(values) - 1; i >= 0; i-- {
				if !yield(values[i]) {
					return
				}
			}
		}
	}
}

func (l *Ladder[K, V]) findTop() {
	l.top = nil
	if last := l.runs[len(l.runs)-1].values; len(last) > 0 {
		l.top = last[len(last)-1]
	}
}

// runOf returns the last run that starts at or below key, or else the first.
func (l *Ladder[K, V]) runOf(key K) int {
	low, high := 0, len(l.runs)
	for high-low > 1 {
		if middle := (low + high) / 2; l.runs[middle].keys[0] <= key {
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
func countUpTo[K ~int64](keys []K, key K) int {
	if len(keys) == 0 {
		return 0
	}
	at := 0
	for n := len(keys); n > 1; {
		half := n >> 1
		at += half &^ int((key-keys[at+half])>>63)
		n -= half
	}
	return at + 1 + int((key-keys[at])>>63)
}
