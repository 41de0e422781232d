package matching

import (
	"math"
	"slices"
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
	return x.pageOfOrders(q, func(o *order) bool { return q.Quotes || !o.isQuote })
}

// Parked shows a page of parked orders, oldest first.
func (x *Exchange) Parked(q protocol.OrdersQuery) (protocol.OrdersView, error) {
	return x.pageOfOrders(q, func(o *order) bool { return o.place == parked })
}

func pageSize(limit int) int {
	if limit <= 0 {
		return protocol.DefaultPageSize
	}
	return min(limit, protocol.MaxPageSize)
}

// pageOfOrders uses an arrival as its cursor, so a listing can go on at any node.
func (x *Exchange) pageOfOrders(q protocol.OrdersQuery, test func(*order) bool) (protocol.OrdersView, error) {
	after, err := strconv.ParseInt("0"+q.After, 10, 64)
	if err != nil {
		return protocol.OrdersView{}, refuse(protocol.CodeUnreadable, "%.40q is no cursor; give the next of the page before", q.After).asError()
	}
	var only *class
	if q.Class != "" {
		var r *refusal
		if only, r = x.findClass(q.Class); r != nil {
			return protocol.OrdersView{}, r.asError()
		}
	}
	firms := x.firms.all
	if q.Firm != "" {
		firms = slices.DeleteFunc([]*firm{x.firms.byName[q.Firm]}, func(f *firm) bool { return f == nil })
	}

	size := pageSize(q.Limit)
	orders := oldestWhere(firms, size+1, func(o *order) bool {
		return o.arrival > after && test(o) && (only == nil || o.class() == only)
	})
	v := protocol.OrdersView{AsOf: x.asOf()}
	if len(orders) > size {
		orders, v.Next = orders[:size], strconv.FormatInt(orders[size-1].arrival, 10)
	}
	v.Orders = viewsOf(orders)
	return v, nil
}

// oldestWhere is the first n of ordersWhere, without sorting all the rest.
func oldestWhere(firms []*firm, n int, test func(*order) bool) []*order {
	var oldest []*order
	youngest := int64(math.MaxInt64)
	trim := func() {
		if slices.SortFunc(oldest, byArrival); len(oldest) > n {
			oldest, youngest = oldest[:n], oldest[n-1].arrival
		}
	}
	for o := range eachOrder(firms) {
		if o.arrival < youngest && test(o) {
			if oldest = append(oldest, o); len(oldest) == 2*n {
				trim()
			}
		}
	}
	trim()
	return oldest
}

// Auctions shows the running auctions.
func (x *Exchange) Auctions(detail bool) protocol.AuctionsView {
	v := protocol.AuctionsView{AsOf: x.asOf(), Auctions: []protocol.AuctionView{}}
	for _, a := range x.runningAuctions(nil) {
		v.Auctions = append(v.Auctions, a.view(detail))
	}
	return v
}

func (a *auction) view(detail bool) protocol.AuctionView {
	v := protocol.AuctionView{
		Auction: a.number, Kind: a.kind, Class: a.class().name, Qty: a.qty,
		Contingency: a.contingency, Firm: a.firm, Started: a.started, Ends: a.ends,
	}
	if a.book != nil {
		v.Symbol = a.book.symbol
	} else {
		v.Legs = a.strategy.legsFor(protocol.Buy)
	}
	if detail || a.kind == protocol.AuctionHAL {
		v.Side, v.Price = a.side, protocol.Some(signed(a.side, a.price))
	}
	if detail {
		v.Orders, v.Held = viewsOf(ordersOf(&a.orders)), viewsOf(ordersOf(&a.held))
		v.Responses = viewsOf(ordersOf(&a.responses[0], &a.responses[1], &a.allOrNone))
	}
	return v
}
