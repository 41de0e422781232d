package matching

// maxSpares bounds the memory kept after a large book empties.
const maxSpares = 1 << 16

// An era is the time between two captures. An Image reads the terms of orders
// from earlier eras, so those are left to the garbage collector.
type era uint64

// spares recycles orders and levels, so that a steady flow does not allocate.
type spares struct {
	era    era
	orders []*order
	ended  []*order // in this command: callers may still hold them
	levels []*level
}

func (s *spares) order() *order {
	o := reuse(&s.orders)
	o.era = s.era
	return o
}

func (s *spares) level() *level { return reuse(&s.levels) }

func reuse[T any](spare *[]*T) *T {
	last := len(*spare) - 1
	if last < 0 {
		return new(T)
	}
	v := (*spare)[last]
	*spare = (*spare)[:last]
	var zero T
	*v = zero
	return v
}

func (s *spares) keepOrder(o *order) {
	if o.era == s.era && len(s.orders)+len(s.ended) < maxSpares {
		s.ended = append(s.ended, o)
	}
}

func (s *spares) keepLevel(l *level) {
	if len(s.levels) < maxSpares {
		s.levels = append(s.levels, l)
	}
}

// collect frees the orders that ended in this command for reuse.
func (s *spares) collect() {
	for _, o := range s.ended {
		s.orders = append(s.orders, o)
	}
	s.ended = s.ended[:0]
}
