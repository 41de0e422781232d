package matching

import (
	"iter"
	"slices"

	"strikebook/matching/internal/roster"
	"strikebook/protocol"
)

// A firm owns live orders. One with none is no part of the state.
type firm struct {
	name     string
	orders   roster.Roster[order]
	entries  roster.Bag[order] // of its quotes
	ordersOf [4]int            // how many are live, by origin

	seat    seat      // working memory of a division
	listing lookahead // of its orders
}

func (f *firm) find(id string, h roster.Hash) *order {
	return f.orders.Find(h, func(o *order) bool { return o.id == id })
}

// directory finds firms by name.
type directory struct {
	byName  map[string]*firm
	all     []*firm
	last    *firm // commands come in runs from one firm
	sweepAt int
	loading bool      // firms may be waiting for their orders, so none is swept
	listing lookahead // of all firms' orders
}

// get returns the firm of that name, making it if need be.
func (d *directory) get(name string) *firm {
	if d.last != nil && d.last.name == name {
		return d.last
	}
	if d.last = d.byName[name]; d.last == nil {
		if len(d.all) >= d.sweepAt && !d.loading {
			d.sweep()
		}
		d.last = &firm{name: name}
		d.byName[name], d.all = d.last, append(d.all, d.last)
	}
	return d.last
}

// sweep forgets the firms that have no orders.
func (d *directory) sweep() {
	const idleAllowed = 1024
	d.all = slices.DeleteFunc(d.all, func(f *firm) bool { return f.orders.Len()+f.entries.Len() == 0 })
	d.byName, d.last, d.sweepAt = make(map[string]*firm, len(d.all)), nil, 2*len(d.all)+idleAllowed
	for _, f := range d.all {
		d.byName[f.name] = f
	}
}

// eachOrder yields the live orders of some firms, in no meaningful order.
func eachOrder(firms []*firm) iter.Seq[*order] {
	return func(yield func(*order) bool) {
		for _, f := range firms {
			for _, orders := range [...]iter.Seq[*order]{f.orders.All(), f.entries.All()} {
				for o := range orders {
					if !yield(o) {
						return
					}
				}
			}
		}
	}
}

// ordersWhere lists by time the live orders of some firms that pass the test.
func ordersWhere(firms []*firm, test func(*order) bool) []*order {
	var orders []*order
	for o := range eachOrder(firms) {
		if test(o) {
			orders = append(orders, o)
		}
	}
	slices.SortFunc(orders, byArrival)
	return orders
}

// A name is a firm and one of its ids.
type name struct {
	firm *firm
	id   string
	hash roster.Hash
}

func (x *Exchange) nameOf(firm, id string) name {
	return name{x.firms.get(firm), id, roster.HashOf(id)}
}

func (n name) order() *order { return n.firm.find(n.id, n.hash) }

// isReserved reports whether events use the id for a quote entry or a crowd member.
func isReserved(id string) bool {
	return id == "bid" || id == "ask" || id == "penny_bid" || id == "penny_ask" || id == crowdID
}

// checkNew checks that one more order may go live under a name (rule 1.7).
func (x *Exchange) checkNew(n name) *refusal {
	if isReserved(n.id) {
		return refuse(protocol.CodeBadOrder, "the id %q names a quote entry or a crowd member in events; choose another", n.id)
	}
	if n.order() != nil {
		return refuse(protocol.CodeDuplicateID, "%s already has a live order or response with the id %q; choose another", n.firm.name, n.id)
	}
	return x.checkRoom(1)
}

func (x *Exchange) liveOrder(firm, id string) (*order, *refusal) {
	if o := x.nameOf(firm, id).order(); o != nil {
		return o, nil
	}
	return nil, refuse(protocol.CodeUnknownOrder, "%s has no live order with the id %q; it may have filled, been cancelled or expired", firm, id)
}
