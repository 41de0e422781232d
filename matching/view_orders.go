package matching

import (
	"cmp"
	"strconv"

	"strikebook/matching/internal/roster"
	"strikebook/protocol"
)

var placeNames = [...]protocol.Place{
	resting: protocol.PlaceResting, inAuction: protocol.PlaceAuction, held: protocol.PlaceHeld,
	responding: protocol.PlaceResponse, parked: protocol.PlaceParked,
}

func (o *order) view() protocol.OrderView {
	v := protocol.OrderView{
		Firm: o.firm.name, ID: o.id, Class: o.class().name, Origin: o.origin, Qty: o.leaves, Filled: o.filled(),
		TIF: o.tif, AON: o.aon, Attributable: o.attributable, Quote: o.isQuote, Manual: o.marked(markManual),
		SolicitedBy: o.solicitor, Place: placeNames[o.place], Since: o.since, Desk: o.desk, Reason: o.reason,
	}
	v.Side, v.Price = o.asSent()
	switch {
	case o.book != nil:
		v.Symbol = o.book.symbol
	case v.Side != 0:
		v.Legs = o.strategy.legsFor(protocol.Buy)
	default:
		v.Legs = o.strategy.legsFor(o.side)
	}
	if o.auction != nil {
		v.Auction = o.auction.number
	}
	return v
}

func viewsOf(orders []*order) []protocol.OrderView {
	views := make([]protocol.OrderView, len(orders))
	for i, o := range orders {
		views[i] = o.view()
	}
	return views
}

// Order shows one live order or response.
func (x *Exchange) Order(firm, id string) (protocol.OrderView, bool) {
	if f := x.firms.byName[firm]; f != nil {
		if o := f.find(id, roster.HashOf(id)); o != nil {
			return o.view(), true
		}
	}
	return protocol.OrderView{}, false
}

// Orders shows a page of live orders and responses, oldest first.
func (x *Exchange) Orders(q protocol.OrdersQuery) (protocol.OrdersView, error) {
	p, r := x.pageFor(q)
	if r != nil {
		return protocol.OrdersView{}, r.asError()
	}
	return x.ordersView(p.listing.oldest(p.firms, p.after, p.size+1, p.filter), p.size), nil
}

// Parked shows a page of parked orders, oldest first.
func (x *Exchange) Parked(q protocol.OrdersQuery) (protocol.OrdersView, error) {
	p, r := x.pageFor(q)
	if r != nil {
		return protocol.OrdersView{}, r.asError()
	}
	isParked := func(o *order) bool { return o.place == parked && p.filter.passes(o) }
	return x.ordersView(oldestWhere(p.firms, p.after, p.size+1, isParked), p.size), nil
}

// An ordersPage is what a query asks for. Its cursor is an arrival, so that a
// listing can go on at any node.
type ordersPage struct {
	firms   []*firm
	listing *lookahead
	filter  orderFilter
	after   int64
	size    int
}

func (x *Exchange) pageFor(q protocol.OrdersQuery) (p ordersPage, r *refusal) {
	after, err := strconv.ParseInt("0"+q.After, 10, 64)
	if err != nil {
		return p, refuse(protocol.CodeUnreadable, "%.40q is no cursor; give the next of the page before", q.After)
	}
	p = ordersPage{x.firms.all, &x.firms.listing, orderFilter{quotes: q.Quotes}, after, pageSize(q.Limit)}
	if q.Firm != "" {
		f := cmp.Or(x.firms.byName[q.Firm], new(firm))
		p.firms, p.listing = []*firm{f}, &f.listing
	}
	if q.Class != "" {
		p.filter.class, r = x.findClass(q.Class)
	}
	return p, r
}

// ordersView shows size orders. One more tells it that there is a next page.
func (x *Exchange) ordersView(found []sighting, size int) protocol.OrdersView {
	v := protocol.OrdersView{AsOf: x.asOf()}
	if len(found) > size {
		found, v.Next = found[:size], strconv.FormatInt(found[size-1].arrival, 10)
	}
	v.Orders = make([]protocol.OrderView, len(found))
	for i, s := range found {
		v.Orders[i] = s.order.view()
	}
	return v
}
