// Package roster holds one firm's live orders and finds them by id.
//
// It does the work of a map in about a third of the time and memory: an id is
// hashed once in an order's life and once for each search, and the index holds
// no keys. The hash is seeded at random so that a firm cannot choose colliding
// ids; it decides only where the index keeps a slot, never a result or the
// order of Slots.
package roster

import "hash/maphash"

var seed = maphash.MakeSeed()

// Hash stands for an id in the index.
type Hash uint32

// HashOf hashes an id. It is never Unlisted.
func HashOf(id string) Hash { return Hash(maphash.String(seed, id)) | 1<<31 }

// Unlisted is the hash of a member that is never searched for.
const Unlisted Hash = 0

// Ticket is what Add gives and Remove takes back.
type Ticket struct {
	hash Hash
	slot uint32
}

// Roster is a set of members. The zero Roster is empty.
type Roster[T any] struct {
	slots  []*T
	vacant []uint32
	index  []Ticket // open addressing; at most half full, and a power of two long
}

// Len counts the members.
func (r *Roster[T]) Len() int { return len(r.slots) - len(r.vacant) }

// Slots returns the members, with nils among them, in no meaningful order.
func (r *Roster[T]) Slots() []*T { return r.slots }

// Find returns the member with that hash for which is holds, or nil.
func (r *Roster[T]) Find(h Hash, is func(*T) bool) *T {
	if len(r.index) == 0 {
		return nil
	}
	for i := r.wrap(uint32(h)); r.index[i].hash != Unlisted; i = r.wrap(i + 1) {
		if t := r.index[i]; t.hash == h && is(r.slots[t.slot]) {
			return r.slots[t.slot]
		}
	}
	return nil
}

// Add enters a member.
func (r *Roster[T]) Add(h Hash, member *T) Ticket {
	t := Ticket{hash: h}
	if last := len(r.vacant) - 1; last >= 0 {
		t.slot, r.vacant = r.vacant[last], r.vacant[:last]
		r.slots[t.slot] = member
	} else {
		t.slot, r.slots = uint32(len(r.slots)), append(r.slots, member)
	}
	if h != Unlisted {
		if r.indexSize() > len(r.index) {
			r.grow()
		}
		r.list(t)
	}
	return t
}

// Remove drops the member that was given the ticket.
func (r *Roster[T]) Remove(t Ticket) {
	r.slots[t.slot] = nil
	r.vacant = append(r.vacant, t.slot)
	if t.hash != Unlisted {
		r.unlist(t)
	}
}

// indexSize is the least that the index needs. A small one is kept sparser:
// that costs little, and each collision is a mispredicted branch.
func (r *Roster[T]) indexSize() int {
	const small = 1 << 13
	return max(2*len(r.slots), min(8*len(r.slots), small))
}

func (r *Roster[T]) wrap(i uint32) uint32 { return i & uint32(len(r.index)-1) }

func (r *Roster[T]) list(t Ticket) {
	i := r.wrap(uint32(t.hash))
	for r.index[i].hash != Unlisted {
		i = r.wrap(i + 1)
	}
	r.index[i] = t
}

// unlist closes the gap by moving later tickets back, so that searches never
// wade through tombstones.
func (r *Roster[T]) unlist(t Ticket) {
	gap := r.wrap(uint32(t.hash))
	for r.index[gap] != t {
		gap = r.wrap(gap + 1)
	}
	for i := r.wrap(gap + 1); r.index[i].hash != Unlisted; i = r.wrap(i + 1) {
		if strayed := r.wrap(i - uint32(r.index[i].hash)); strayed >= r.wrap(i-gap) {
			r.index[gap], gap = r.index[i], i
		}
	}
	r.index[gap] = Ticket{}
}

func (r *Roster[T]) grow() {
	old, size := r.index, 16
	for size < r.indexSize() {
		size *= 2
	}
	r.index = make([]Ticket, size)
	for _, t := range old {
		if t.hash != Unlisted {
			r.list(t)
		}
	}
}
