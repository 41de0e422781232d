package fixmsg

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"strikebook/internal/sessions"
	"strikebook/protocol"
)

// What FIX asks for where there is no such thing.
const (
	noOrderID = "NONE"
	noSymbol  = "[N/A]"
)

var (
	execTypes = codes[sessions.Kind]{
		sessions.Accepted: "0", sessions.Replaced: "5", sessions.Filled: "F", sessions.LegFilled: "F", sessions.FilledAway: "F",
		sessions.Parked: "D", sessions.Refused: "8", sessions.Status: "I",
	}
	fates = codes[sessions.Fate]{sessions.Done: "2", sessions.Cancelled: "4", sessions.Expired: "C", sessions.Rejected: "8"}
)

// execution writes an ExecutionReport.
func (w *Writer) execution(r *sessions.Report, at protocol.Time) {
	o, request := r.Order, parseRecord(r.Memo)
	if o == nil {
		o = &sessions.Order{Symbol: request.get(tagSymbol), Side: sides.value(request.get(tagSide)), Fate: sessions.Rejected}
	} else if r.Kind == sessions.LegFilled {
		o = legOf(o, r.Leg)
	}
	w.header("8")
	w.names(r, o)
	w.text(tagOrdStatusReqID, request.get(tagOrdStatusReqID))
	w.text(tagExecID, w.execID(r, o))
	w.text(tagExecType, cmp.Or(execTypes.code(r.Kind), fates.code(o.Fate)))
	w.text(tagOrdStatus, statusOf(o))
	w.instrument(o.Symbol, o.Legs)
	w.text(tagSide, sides.code(cmp.Or(o.Side, protocol.Buy)))
	if r.Order != nil {
		w.terms(o, r.Kind == sessions.LegFilled)
	}
	w.outcome(r)
	w.progress(o)
	w.time(tagTransactTime, at.UTC())
	w.legs(o.Legs)
}

// legOf gives one leg of an order as an order of its own.
func legOf(o *sessions.Order, index int) *sessions.Order {
	leg, part := o.Legs[index], *o
	if part.Side = leg.Side; o.Side == protocol.Sell {
		part.Side = leg.Side.Opposite()
	}
	part.Symbol, part.Legs, part.Qty, part.Fills = leg.Symbol, nil, o.Qty*leg.Ratio, o.LegFills[index]
	if part.Fate == sessions.Done && part.Fills.Qty < part.Qty {
		part.Fate = sessions.Live // more of this leg's trades follow
	}
	return &part
}

func (w *Writer) names(r *sessions.Report, o *sessions.Order) {
	memo := parseRecord(o.Memo)
	w.text(tagOrderID, w.orderID(o))
	if entry := memo.get(tagQuoteEntryID); entry != "" {
		w.text(tagClOrdID, entry)
		w.text(tagSecondaryClOrdID, o.Ref)
	} else {
		w.text(tagClOrdID, cmp.Or(r.Ref, o.Ref))
	}
	w.text(tagOrigClOrdID, r.OrigRef)
	w.text(tagAccount, memo.get(tagAccount))
	w.text(tagRule80A, cmp.Or(memo.get(tagRule80A), origins.code(o.Origin)))
	w.text(tagPositionEffect, memo.get(tagPositionEffect))
}

func (w *Writer) orderID(o *sessions.Order) string {
	if o == nil || o.Fate == sessions.Rejected {
		return noOrderID
	}
	return w.place(o.Seq, o.I)
}

func (w *Writer) execID(r *sessions.Report, o *sessions.Order) string {
	switch {
	case r.Kind == sessions.Status:
		return "0" // as FIX 4.4 has it
	case r.Trade == 0:
		return w.place(r.Seq, r.I)
	case o.Side == protocol.Buy: // one firm can have both sides of a trade
		return w.place(r.Seq, r.I) + "B"
	}
	return w.place(r.Seq, r.I) + "S"
}

func statusOf(o *sessions.Order) string {
	switch {
	case o == nil:
		return fates.code(sessions.Rejected)
	case o.Fate != sessions.Live:
		return fates.code(o.Fate)
	case o.Fills.Qty > 0:
		return "1"
	}
	return "0"
}

func (w *Writer) instrument(symbol string, legs []protocol.Leg) {
	if len(legs) == 0 {
		w.text(tagSymbol, cmp.Or(symbol, noSymbol))
		return
	}
	w.text(tagSymbol, protocol.ClassOf(legs[0].Symbol))
	w.text(tagSecurityType, "MLEG")
}

func (w *Writer) legs(legs []protocol.Leg) {
	if len(legs) > 0 {
		w.whole(tagNoLegs, int64(len(legs)))
	}
	for _, leg := range legs {
		w.text(tagLegSymbol, leg.Symbol)
		w.whole(tagLegRatioQty, leg.Ratio)
		w.text(tagLegSide, sides.code(leg.Side))
	}
}

func (w *Writer) terms(o *sessions.Order, leg bool) {
	w.whole(tagOrderQty, o.Qty)
	w.text(tagTimeInForce, timesInForce.code(o.TIF))
	if o.AON {
		w.text(tagExecInst, "G")
	}
	switch {
	case leg:
		w.text(tagMultiLegReportingType, "2")
		return // a leg has no price of its own
	case len(o.Legs) > 0:
		w.text(tagMultiLegReportingType, "3")
	}
	if w.price(tagPrice, o.Price); o.Price.Set {
		w.text(tagOrdType, "2")
	} else {
		w.text(tagOrdType, "1")
	}
}

// outcome writes what is peculiar to the kind of report.
func (w *Writer) outcome(r *sessions.Report) {
	switch r.Kind {
	case sessions.Filled, sessions.LegFilled, sessions.FilledAway:
		w.whole(tagLastQty, r.Qty)
		w.text(tagLastPx, r.Price.String())
		if r.Trade != 0 {
			w.whole(tagSecondaryExecID, r.Trade)
		}
		if r.Kind == sessions.FilledAway {
			w.text(tagLastMkt, "AWAY")
		}
	case sessions.Ended:
		w.text(tagText, r.Reason.String())
	case sessions.Parked:
		w.text(tagExecRestatementReason, "8")
		w.text(tagText, fmt.Sprintf("parked at %s: %s", r.Desk, r.Reason))
	default:
		w.refusal(r, tagOrdRejReason, orderReasons)
	}
}

func (w *Writer) progress(o *sessions.Order) {
	var leaves int64
	if o.Fate == sessions.Live {
		leaves = o.Qty - o.Fills.Qty
	}
	w.whole(tagLeavesQty, leaves)
	w.whole(tagCumQty, o.Fills.Qty)
	w.text(tagAvgPx, average(o.Fills))
}

// average has two to six decimal places, the last rounded half away from zero.
func average(fills sessions.Tally) string {
	if fills.Priced == 0 {
		return "0"
	}
	text := decimal.New(fills.Cents, -2).DivRound(decimal.NewFromInt(fills.Priced), 6).StringFixed(6)
	return text[:len(text)-4] + strings.TrimRight(text[len(text)-4:], "0")
}
