package flow

import "strikebook/protocol"

const floorBroker = "FB1"

func (f *Flow) floorTrade() protocol.Body {
	s := f.drawOption()
	t := f.newFloorOrder(pick[int64](f, 5, 20, 60, 100, 140))
	t.Symbol, t.Side = f.symbol(s), f.drawSide()
	t.Price = protocol.Some(f.price(s, t.Side, -f.between(1, 3)))
	t.GExempt, t.Rotation, t.SizeQuote = f.chance(10), f.chance(4), f.chance(4)
	best := f.between(0, 1)
	t.Crowd = f.drawCrowd(t.Qty.Value, func() protocol.Price { return f.pennyPrice(s, t.Side.Opposite(), best+f.between(0, 1)) })
	if f.chance(30) {
		t.Crowd[0].Firm, t.Crowd[0].Cross = floorBroker, true
	}
	return t
}

func (f *Flow) complexFloorTrade() protocol.Body {
	t := f.newFloorOrder(f.drawQty(call50))
	legs, qty := f.drawLegs(f.strategy), t.Qty.Value
	if len(f.atDesk) > 0 && f.chance(60) {
		parked, _ := f.recall(f.atDesk)
		t, legs = &protocol.FloorTrade{Firm: parked.Firm, ID: parked.ID}, parked.Legs
	} else {
		t.Legs, t.Price = legs, protocol.Some(f.netPrice(legs, -f.between(0, 20), f.class.netStep))
	}
	t.Crowd = f.drawCrowd(qty, func() protocol.Price { return f.netPrice(legs, f.drawEdge(), f.class.netStep) })
	return t
}

func (f *Flow) newFloorOrder(qty int64) *protocol.FloorTrade {
	return &protocol.FloorTrade{Firm: floorBroker, ID: f.newID(), Origin: pick(f, protocol.Customer, protocol.BrokerDealer), Qty: protocol.Some(qty)}
}

func (f *Flow) drawCrowd(orderQty int64, price func() protocol.Price) []protocol.CrowdEntry {
	crowd := make([]protocol.CrowdEntry, f.between(1, 5))
	for i := range crowd {
		crowd[i] = protocol.CrowdEntry{
			Firm: pick(f, makers[:3]...), Price: price(), Qty: f.between(1, orderQty), Rank: f.between(1, 3), GExempt: f.chance(15),
		}
	}
	return crowd
}

func (f *Flow) release() protocol.Body {
	if len(f.atDesk) == 0 {
		return nil
	}
	parked := f.take(&f.atDesk)
	return &protocol.Release{Firm: parked.Firm, ID: parked.ID, COA: f.chance(60)}
}

func (f *Flow) linkageReport() protocol.Body {
	if len(f.atLinkage) == 0 {
		return nil
	}
	parked := f.take(&f.atLinkage)
	report := &protocol.LinkageReport{Firm: parked.Firm, ID: parked.ID}
	if f.chance(60) {
		report.Filled = f.between(1, parked.Qty)
		report.Price = protocol.Some(f.price(f.seriesOf(parked.Symbol), parked.Side, f.between(-1, 2)))
	}
	return report
}
