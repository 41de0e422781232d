// Package roster holds one firm's live orders and finds them by id.
//
// A Roster is a hash table that holds no keys, and that hashes an id once in an
// order's life and once for each search, where a map would do so four times.
// Like a map's, the hash is seeded at random so that a firm cannot choose ids
// that collide; and as with a map, the order of All must never reach a result.
package roster

import (
	"hash/maphash"
	"iter"
)

var seed = maphash.MakeSeed()

// Hash stands for an id.
type Hash uint32

// HashOf hashes an id.
func HashOf(id string) Hash { return Hash(maphash.String(seed, id)) }

// Roster is a set of members. The zero Roster is empty.
type Roster[T any] struct {
	slots []slot[T] // open addressing; a power of two long
	count int
}

type slot[T any] struct {
	member *T
	hash   Hash
}

// Len counts the members.
func (r *Roster[T]) Len() int { return r.count }

// All yields the members, in no meaningful order.
func (r *Roster[T]) All() iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for _, s := range r.slots {
			if s.member != nil && !yield(s.member) {
				return
			}
		}
	}
}

// Find returns the member with that hash for which is holds, or nil.
func (r *Roster[T]) Find(h Hash, is func(*T) bool) *T {
	for i := r.wrap(h); r.count > 0 && r.slots[i].member != nil; i = r.wrap(i + 1) {
		if s := r.slots[i]; s.hash == h && is(s.member) {
			return s.member
		}
	}
	return nil
}

// Peek reads the memory at which a search for h begins, to have it cached.
// What it returns means nothing.
func (r *Roster[T]) Peek(h Hash) Hash {
	if r.count == 0 {
		return 0
	}
	return r.slots[r.wrap(h)].hash
}

// Add enters a member. Where memory is to spare it keeps the table sparser,
// since each collision is a mispredicted branch.
func (r *Roster[T]) Add(h Hash, member *T, memoryToSpare bool) {
	if r.count++; 2*len(r.slots) < 3*r.count+2 || memoryToSpare && len(r.slots) < 4*r.count {
		r.grow()
	}
	r.put(slot[T]{member, h})
}

// Remove drops a member that was added with that hash. It closes the gap by
// moving later members back, so that searches never wade through tombstones.
func (r *Roster[T]) Remove(h Hash, member *T) {
	gap := r.wrap(h)
	for r.slots[gap].member != member {
		gap = r.wrap(gap + 1)
	}
	for i := r.wrap(gap + 1); r.slots[i].member != nil; i = r.wrap(i + 1) {
		if strayed := r.wrap(i - r.slots[i].hash); strayed >= r.wrap(i-gap) {
			r.slots[gap], gap = r.slots[i], i
		}
	}
	r.slots[gap].member = nil
	r.count--
}

func (r *Roster[T]) wrap(h Hash) Hash { return h & Hash(len(r.slots)-1) }

func (r *Roster[T]) put(s slot[T]) {
	i := r.wrap(s.hash)
	for r.slots[i].member != nil {
		i = r.wrap(i + 1)
	}
	r.slots[i] = s
}

func (r *Roster[T]) grow() {
	old := r.slots
	r.slots = make([]slot[T], max(8, 2*len(old)))
	for _, s := range old {
		if s.member != nil {
			r.put(s)
		}
	}
}
