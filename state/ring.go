package state

// A ring is a first-in, first-out queue that allocates nothing while its length
// is steady.
type ring[T any] struct {
	items     []T // a power of two long
	head, len int
}

func (r *ring[T]) index(i int) int { return (r.head + i) & (len(r.items) - 1) }

// at counts from the oldest item.
func (r *ring[T]) at(i int) T { return r.items[r.index(i)] }

func (r *ring[T]) push(item T) {
	if r.len == len(r.items) {
		r.resize(max(1, 2*r.len))
	}
	r.items[r.index(r.len)] = item
	r.len++
}

func (r *ring[T]) pop() (item T) {
	item, r.items[r.head] = r.items[r.head], item
	if r.head, r.len = r.index(1), r.len-1; r.len < len(r.items)/4 {
		r.resize(len(r.items) / 2)
	}
	return item
}

func (r *ring[T]) resize(size int) { r.items, r.head = r.appendTo(make([]T, 0, size))[:size], 0 }

func (r *ring[T]) appendTo(dst []T) []T {
	beforeWrap := min(r.len, len(r.items)-r.head)
	return append(append(dst, r.items[r.head:][:beforeWrap]...), r.items[:r.len-beforeWrap]...)
}
