package matching

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"
)

// Orders are not kept in order of arrival, which would slow every one of them.
// A page of a listing therefore takes a search through all of a firm's orders,
// and a long listing has one search find many pages.

const (
	pagesAhead    = 64
	mostLookahead = 100_000 // orders
)

// A sighting is an order as a search found it.
type sighting struct {
	arrival int64
	order   *order
}

// holds reports whether the order has neither ended nor arrived anew. The memory
// of one that ended is zero, or that of a later order.
func (s sighting) holds() bool { return s.order.arrival == s.arrival }

// oldestWhere finds the n oldest orders that came after a time and pass the
// test, without sorting all the rest.
func oldestWhere(firms []*firm, after int64, n int, test func(*order) bool) []sighting {
	var oldest []sighting
	before := int64(math.MaxInt64)
	trim := func() {
		slices.SortFunc(oldest, func(a, b sighting) int { return cmp.Compare(a.arrival, b.arrival) })
		if len(oldest) > n {
			oldest, before = oldest[:n], oldest[n].arrival
		}
	}
	for o := range eachOrder(firms) {
		if after < o.arrival && o.arrival < before && test(o) {
			if oldest = append(oldest, sighting{o.arrival, o}); len(oldest) == 2*n {
				trim()
			}
		}
	}
	trim()
	return oldest
}

// A lookahead keeps the last search of one firm's orders, or of all. Views run
// side by side, so a search is replaced whole.
type lookahead struct{ last atomic.Pointer[search] }

// A search holds every order that passes a filter, from a time up to its last
// one. An order that comes later is younger than all of these.
type search struct {
	filter orderFilter
	after  int64
	found  []sighting
}

// An orderFilter reads only terms, so an order passes for life or never.
type orderFilter struct {
	class  *class // nil for all
	quotes bool
}

func (f orderFilter) passes(o *order) bool {
	return (f.quotes || !o.isQuote) && (f.class == nil || o.class() == f.class)
}

// oldest is oldestWhere for the given firms, which must be the same each time.
func (l *lookahead) oldest(firms []*firm, after int64, n int, filter orderFilter) []sighting {
	if after == 0 { // many a reader wants only the first page
		return oldestWhere(firms, after, n, filter.passes)
	}
	if s := l.last.Load(); s != nil && s.filter == filter && s.after <= after {
		if found := s.next(after, n); len(found) == n {
			return found
		}
	}
	s := &search{filter, after, oldestWhere(firms, after, min(pagesAhead*n, mostLookahead), filter.passes)}
	l.last.Store(s)
	return s.next(after, n)
}

// next returns up to n sightings after a time that still hold.
func (s *search) next(after int64, n int) (found []sighting) {
	first, _ := slices.BinarySearchFunc(s.found, after, func(each sighting, after int64) int { return cmp.Compare(each.arrival-1, after) })
	for _, each := range s.found[first:] {
		if len(found) == n {
			break
		}
		if each.holds() {
			found = append(found, each)
		}
	}
	return found
}
