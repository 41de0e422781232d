package roster

import "iter"

// Bag is a set of members that are never searched for. Adding and removing
// read nothing but the end of a stack. The zero Bag is empty.
type Bag[T any] struct {
	slots  []*T
	vacant []Hash
}

// Len counts the members.
func (b *Bag[T]) Len() int { return len(b.slots) - len(b.vacant) }

// Add enters a member, and returns the ticket that Remove takes.
func (b *Bag[T]) Add(member *T) (ticket Hash) {
	last := len(b.vacant) - 1
	if last < 0 {
		b.slots = append(b.slots, member)
		return Hash(len(b.slots) - 1)
	}
	ticket, b.vacant = b.vacant[last], b.vacant[:last]
	b.slots[ticket] = member
	return ticket
}

// Remove drops a member.
func (b *Bag[T]) Remove(ticket Hash) { b.slots[ticket], b.vacant = nil, append(b.vacant, ticket) }

// All yields the members, in no meaningful order.
func (b *Bag[T]) All() iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for _, member := range b.slots {
			if member != nil && !yield(member) {
				return
			}
		}
	}
}
