package matching

import (
	"cmp"
	"slices"

	"github.com/RaduBerinde/btreemap"

	"strikebook/protocol"
)

// Sharing by weights looks at every order at a price, but Q contracts can go to
// only a few of them. Put the orders in pools: one for each market-maker firm,
// and one for each other origin. A pool's part goes either by time, and then to
// its oldest orders until their sizes reach Q, or by size, and then to its Q
// largest at most, since an order never gets more than a larger one or an older
// one as large. The rest matter only through their total size.
//
// So a deep level keeps each pool in both orders, and an allocation there costs
// what it trades and not what rests. The index is working memory: results are
// the same with it and without.

const (
	// deepLevel is how many orders an allocation must meet for an index to pay.
	deepLevel = 128
	// keptPools is how many pools an index has before it drops empty ones.
	// Keeping them lets a quote come and go without allocating.
	keptPools  = 64
	treeDegree = 16
)

// A levelIndex holds all of a level's orders.
type levelIndex map[poolKey]*pool

type poolKey struct {
	origin protocol.Origin
	maker  *firm // nil for other origins
}

func poolOf(o *order) poolKey {
	if o.origin == protocol.MarketMaker {
		return poolKey{o.origin, o.firm}
	}
	return poolKey{origin: o.origin}
}

type pool struct {
	size    int64
	oldest  *btreemap.BTreeMap[int64, *order]
	largest *btreemap.BTreeMap[sizeRank, *order]
}

type sizeRank struct{ leaves, arrival int64 }

func largestThenOldest(a, b sizeRank) int {
	return cmp.Or(cmp.Compare(b.leaves, a.leaves), cmp.Compare(a.arrival, b.arrival))
}

func indexOf(l *level) levelIndex {
	index, c := levelIndex{}, l.everyone()
	for o := c.next(); o != nil; o = c.next() {
		index.add(o)
	}
	return index
}

func (index levelIndex) add(o *order) {
	p := index[poolOf(o)]
	if p == nil {
		p = &pool{
			oldest:  btreemap.New[int64, *order](treeDegree, cmp.Compare[int64]),
			largest: btreemap.New[sizeRank, *order](treeDegree, largestThenOldest),
		}
		index[poolOf(o)] = p
	}
	p.size += o.leaves
	p.oldest.ReplaceOrInsert(o.arrival, o)
	p.largest.ReplaceOrInsert(sizeRank{o.leaves, o.arrival}, o)
}

func (index levelIndex) remove(o *order) {
	p := index[poolOf(o)]
	p.oldest.Delete(o.arrival)
	p.largest.Delete(sizeRank{o.leaves, o.arrival})
	if p.size -= o.leaves; p.size == 0 && len(index) > keptPools {
		delete(index, poolOf(o))
	}
}

// shrink is for an order that is about to lose qty, and keep some.
func (index levelIndex) shrink(o *order, qty int64) {
	p := index[poolOf(o)]
	p.size -= qty
	p.largest.Delete(sizeRank{o.leaves, o.arrival})
	p.largest.ReplaceOrInsert(sizeRank{o.leaves - qty, o.arrival}, o)
}

// shortlist is gather for an indexed level: it lists by time the orders that
// could get some of what is left, and tells the division the size of the rest.
func (a *allocation) shortlist(index levelIndex, except *order, withCustomers bool) []*order {
	a.orders = a.orders[:0]
	// order-free: the orders are sorted, and the sizes are added up.
	for key, p := range index {
		if key.origin == protocol.Customer && !withCustomers {
			continue
		}
		first, unlisted := len(a.orders), p.size
		if except != nil && poolOf(except) == key {
			unlisted -= except.leaves
		}
		a.orders = p.appendContenders(a.orders, except, a.left)
		for _, o := range a.orders[first:] {
			unlisted -= o.leaves
		}
		if unlisted > 0 {
			a.division.unlisted = append(a.division.unlisted, unlistedSize{a.orders[first], unlisted})
		}
	}
	slices.SortFunc(a.orders, byArrival)
	return a.orders
}

// appendContenders appends, once each, the orders that could get some of qty by time or by size.
func (p *pool) appendContenders(orders []*order, except *order, qty int64) []*order {
	contracts, places, lastByTime := qty, qty, int64(0)
	p.oldest.AscendFunc(btreemap.Min[int64](), btreemap.Max[int64](), func(arrival int64, o *order) bool {
		if o != except {
			orders, contracts, lastByTime = append(orders, o), contracts-o.leaves, arrival
		}
		return contracts > 0
	})
	p.largest.AscendFunc(btreemap.Min[sizeRank](), btreemap.Max[sizeRank](), func(rank sizeRank, o *order) bool {
		if o == except {
			return true
		}
		if rank.arrival > lastByTime {
			orders = append(orders, o)
		}
		places--
		return places > 0
	})
	return orders
}
