package matching

import (
	"slices"

	"strikebook/internal/explain"
	"strikebook/matching/internal/share"
	"strikebook/protocol"
)

// byAlgorithm allocates among orders, given by time, by rule 2.5.
func (a *allocation) byAlgorithm(t tier, orders []*order, p policy) {
	switch {
	case len(orders) == 0 || a.done():
	case p.method == protocol.RulePriceTime:
		a.byTime(t, p.method, orders)
	default:
		a.division.divide(orders, a.left, p)
		a.awardDivision(t, orders, p)
	}
}

func (a *allocation) awardDivision(t tier, orders []*order, p policy) {
	if a.explaining {
		a.explainDivision(t, orders, p)
	}
	for i, o := range orders {
		a.give(o, a.division.got[i], p.method)
	}
}

// byEntitlement is byAlgorithm with the DPM's entitlement (rule 2.4). It may
// reorder orders.
func (a *allocation) byEntitlement(t tier, orders []*order, p policy) {
	isDPM := func(o *order) bool { return o.origin == protocol.MarketMaker && o.firm.name == p.dpm }
	e := explain.Entitlement{DPM: p.dpm}
	if p.dpm != "" && a.left > 0 && slices.ContainsFunc(orders, isDPM) {
		e.OtherMakers = a.division.countMakers(orders) - 1
	}
	if e.OtherMakers == 0 {
		a.byAlgorithm(t, orders, p)
		return
	}

	a.division.divide(orders, a.left, p)
	var few [4]*order
	own := few[:0]
	for i, o := range orders {
		if isDPM(o) {
			own = append(own, o)
			e.Size += o.leaves
			e.ByAlgorithm += a.division.got[i]
		}
	}
	e.Percent = entitlementPercent(e.OtherMakers)
	e.Entitled = min(a.left*e.Percent/100, e.Size)
	e.Applied = e.Entitled > e.ByAlgorithm

	if !e.Applied {
		a.explainEntitlement(e)
		a.awardDivision(t, orders, p)
		return
	}
	a.byTimeUpTo(tier{"2.4", "the DPM's entitlement"}, protocol.RuleEntitlement, own, e.Entitled)
	a.explainEntitlement(e)
	a.division.unlisted = slices.DeleteFunc(a.division.unlisted, func(u unlistedSize) bool { return isDPM(u.like) })
	a.byAlgorithm(t, slices.DeleteFunc(orders, isDPM), p)
}

func entitlementPercent(otherMakers int) int64 {
	switch otherMakers {
	case 1:
		return 50
	case 2:
		return 40
	}
	return 30
}

// A division shares a quantity among orders by weights. It seats the orders as
// participants, shares among the seats, and divides each seat's part among its
// orders.
type division struct {
	got    []int64 // for each order
	seatOf []int   // for each order
	seats  share.Sharer

	// Under UMA the broker-dealers have one seat, and split its part pro rata.
	brokerSeat int
	brokers    share.Sharer

	unlisted []unlistedSize

	unspent []int64 // for each seat
	sitting uint64  // counts divisions, so that a firm's old seat is known for old
}

// An unlistedSize stands for orders that count in the weights but can get
// nothing (see level_index.go). They would be seated as like is.
type unlistedSize struct {
	like *order
	size int64
}

// A seat is a firm's place among the participants of one division.
type seat struct {
	sitting uint64
	index   int
}

const noSeat = -1

func (d *division) divide(orders []*order, qty int64, p policy) {
	d.seatAll(orders, p)
	d.seats.Share(qty, p.parity)
	if d.brokerSeat != noSeat {
		d.brokers.Share(d.seats.Claims[d.brokerSeat].Got, share.BySize)
	}

	d.unspent, d.got = d.unspent[:0], d.got[:0]
	for _, c := range d.seats.Claims {
		d.unspent = append(d.unspent, c.Got)
	}
	brokers := d.brokers.Claims
	for i, o := range orders {
		s := d.seatOf[i]
		got := min(d.unspent[s], o.leaves)
		if s == d.brokerSeat {
			got, brokers = brokers[0].Got, brokers[1:]
		}
		d.unspent[s] -= got
		d.got = append(d.got, got)
	}
}

// seatAll makes the participants, in the order of their oldest interest.
func (d *division) seatAll(orders []*order, p policy) {
	d.sitting++
	d.seatOf, d.seats.Claims, d.brokers.Claims, d.brokerSeat = d.seatOf[:0], d.seats.Claims[:0], d.brokers.Claims[:0], noSeat
	for _, o := range orders {
		s := d.seatFor(o, p.method)
		if s == len(d.seats.Claims) {
			d.seats.Claims = append(d.seats.Claims, share.Claim{})
		}
		claim := &d.seats.Claims[s]
		if claim.Size += o.leaves; p.cap != 0 {
			claim.Size = min(claim.Size, p.cap)
		}
		if s == d.brokerSeat {
			d.brokers.Claims = append(d.brokers.Claims, share.Claim{Size: o.leaves})
		}
		d.seatOf = append(d.seatOf, s)
	}
	d.weighUnlisted(p.method)
}

func (d *division) weighUnlisted(method protocol.Rule) {
	d.seats.Unlisted, d.brokers.Unlisted = 0, 0
	for _, u := range d.unlisted {
		if !seatsFirms(method) {
			d.seats.Unlisted += u.size
			continue
		}
		s := d.seatFor(u.like, method)
		if d.seats.Claims[s].Size += u.size; s == d.brokerSeat {
			d.brokers.Unlisted += u.size
		}
	}
}

// seatFor returns the seat that an order shares with an earlier one, or else the next free one.
func (d *division) seatFor(o *order, method protocol.Rule) int {
	free := len(d.seats.Claims)
	switch {
	case method == protocol.RuleUMA && o.origin == protocol.BrokerDealer:
		if d.brokerSeat == noSeat {
			d.brokerSeat = free
		}
		return d.brokerSeat
	case seatsFirms(method):
		if o.firm.seat.sitting != d.sitting {
			o.firm.seat = seat{d.sitting, free}
		}
		return o.firm.seat.index
	}
	return free
}

func seatsFirms(method protocol.Rule) bool {
	return method == protocol.RuleUMA || method == protocol.RuleCUMA
}

// countMakers counts the firms that have market-maker interest among the orders.
func (d *division) countMakers(orders []*order) (n int) {
	d.sitting++
	for _, o := range orders {
		if o.origin == protocol.MarketMaker && o.firm.seat.sitting != d.sitting {
			o.firm.seat.sitting = d.sitting
			n++
		}
	}
	return n
}
