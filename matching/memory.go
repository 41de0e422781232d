package matching

import "strikebook/matching/internal/slab"

// maxSpareLevels bounds the levels kept after a large book empties.
const maxSpareLevels = 1 << 16

// memory recycles orders and levels, so that a steady flow does not allocate.
type memory struct {
	orders slab.Slab[order, orderImage]
	ended  []*order // in this command: callers may still hold them
	levels []*level
}

func (m *memory) newOrder() *order {
	o, page := m.orders.New()
	o.page = page
	return o
}

// collect frees the orders that ended in this command.
func (m *memory) collect() {
	for _, o := range m.ended {
		m.orders.Free(o, o.page)
	}
	m.ended = m.ended[:0]
}

func (m *memory) newLevel(s *bookSide, p price) (l *level) {
	if last := len(m.levels) - 1; last >= 0 {
		l, m.levels = m.levels[last], m.levels[:last]
	} else {
		l = new(level)
	}
	l.side, l.price = s, p
	return l
}

// freeLevel takes back a level that has no orders.
func (m *memory) freeLevel(l *level) {
	if l.noneAfter, l.index = nil, nil; len(m.levels) < maxSpareLevels {
		m.levels = append(m.levels, l)
	}
}
