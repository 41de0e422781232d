package fixmsg

import (
	"strikebook/internal/sessions"
	"strikebook/protocol"
)

func newOrder(f fields) {
	f.in.Ref = f.id(tagClOrdID)
	f.in.add(&protocol.Order{
		Firm: f.in.Firm, ID: f.in.Ref, Origin: f.origin(), Side: f.side(), Qty: f.qty(tagOrderQty).Value,
		Symbol: f.symbol(ownTags), Price: f.limit(), TIF: f.tif().Value,
		Attributable: f.flag(tagAttributable), SolicitedBy: f.parsed(tagSolicitedBy, protocol.ParseFirm),
	}, protocol.Via{Memo: f.orderMemo()})
}

// newMultileg turns a sale round, since the exchange's complex orders always
// buy their legs as given.
func newMultileg(f fields) {
	f.in.Ref = f.id(tagClOrdID)
	legs := f.legs()
	if f.side() == protocol.Sell {
		legs = sessions.Reversed(legs)
	}
	f.in.add(&protocol.Complex{
		Firm: f.in.Firm, ID: f.in.Ref, Origin: f.origin(), Legs: legs, Qty: f.qty(tagOrderQty).Value,
		Price: f.netLimit(), TIF: f.tif().Value, AON: f.Has(tagExecInst),
		COA: f.flag(tagRequestAuction), Attributable: f.flag(tagAttributable), Booth: f.flag(tagParkAtBooth),
	}, protocol.Via{Memo: f.orderMemo(), Side: f.side()})
}

// cancel goes by the name alone: a mistake in another tag must not keep an order live.
func cancel(f fields) {
	f.in.Ref = f.id(tagClOrdID)
	f.in.add(&protocol.Cancel{Firm: f.in.Firm, ID: f.id(tagOrigClOrdID)}, protocol.Via{})
}

func replaceOrder(f fields) {
	f.in.Ref = f.id(tagClOrdID)
	f.replace(f.limit(), protocol.Via{Symbol: f.symbol(ownTags)})
}

func replaceMultileg(f fields) {
	f.in.Ref = f.id(tagClOrdID)
	f.replace(f.netLimit(), protocol.Via{Legs: f.legs(), AON: f.Has(tagExecInst)})
}

// replace passes on the terms that cannot change, for the exchange to compare.
func (f fields) replace(price protocol.Opt[protocol.Price], via protocol.Via) {
	if !price.Set {
		f.wrong(tagOrdType, "must be 2: a replace cannot make a market order")
	}
	via.Side, via.Origin, via.TIF = f.side(), f.origin(), f.tif()
	f.in.add(&protocol.Replace{Firm: f.in.Firm, ID: f.id(tagOrigClOrdID), Price: price, Qty: f.qty(tagOrderQty)}, via)
}

func massCancel(f fields) {
	f.in.Ref = f.id(tagClOrdID)
	tag := tagUnderlyingSymbol
	if !f.Has(tag) && f.Has(tagSymbol) {
		tag = tagSymbol
	}
	if f.text(tagMassCancelRequestType) == "2" {
		f.need(tag, "to cancel in one class")
	} else if f.Has(tag) {
		f.wrong(tagMassCancelRequestType, "must be 2 with %s; 7 cancels in every class", nameOf(tag))
	}
	class := f.parsed(tag, protocol.ParseClass)
	if f.Has(tagSymbol) {
		agree(f, tagSymbol, &class, f.parsed(tagSymbol, protocol.ParseClass))
	}
	f.in.add(&protocol.MassCancel{Firm: f.in.Firm, Class: class}, protocol.Via{Memo: f.echo(tagMassCancelRequestType).String()})
}

func orderStatus(f fields) {
	f.in.Ref = f.id(tagClOrdID)
	f.in.add(&protocol.Session{Firm: f.in.Firm, Action: protocol.SessionStatus, ID: f.in.Ref},
		protocol.Via{Memo: f.echo(tagOrdStatusReqID, tagSide, tagSymbol).String()})
}

func (f fields) orderMemo() string { return f.echo(tagAccount, tagRule80A, tagPositionEffect).String() }

func (f fields) side() protocol.Side { return sides.value(f.text(tagSide)) }

func (f fields) tif() protocol.Opt[protocol.TIF] {
	return protocol.Opt[protocol.TIF]{Value: timesInForce.value(f.text(tagTimeInForce)), Set: f.Has(tagTimeInForce)}
}

// limit holds OrdType and Price to each other, so that a price that was left
// out never makes a market order.
func (f fields) limit() protocol.Opt[protocol.Price] {
	if f.text(tagOrdType) == "2" {
		f.need(tagPrice, "for a limit order")
	} else if f.Has(tagPrice) {
		f.wrong(tagPrice, "cannot be on a market order")
	}
	return f.price(tagPrice)
}

// netLimit is the most that a multileg order pays. A sale at a price is a credit of it.
func (f fields) netLimit() protocol.Opt[protocol.Price] {
	price := f.limit()
	if f.side() == protocol.Sell {
		price.Value = -price.Value
	}
	return price
}

func (f fields) legs() []protocol.Leg {
	if n := f.count(tagNoLegs); n < 1 || n > protocol.MaxListedLegs {
		f.wrong(tagNoLegs, "must be 1 to %d", protocol.MaxListedLegs)
		return nil
	}
	var legs []protocol.Leg
	for _, leg := range f.entries(tagNoLegs) {
		leg.require(tagLegSide)
		legs = append(legs, protocol.Leg{Symbol: leg.symbol(legTags), Side: sides.value(leg.text(tagLegSide)), Ratio: leg.qty(tagLegRatioQty).Or(1)})
	}
	return legs
}
