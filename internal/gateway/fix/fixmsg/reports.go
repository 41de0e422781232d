package fixmsg

import (
	"cmp"
	"fmt"

	"github.com/quickfixgo/quickfix"

	"strikebook/internal/sessions"
	"strikebook/protocol"
)

func (w *Writer) report(r *sessions.Report, at protocol.Time) {
	switch r.Kind {
	case sessions.CancelRefused:
		w.cancelReject(r, at, "1")
	case sessions.ReplaceRefused:
		w.cancelReject(r, at, "2")
	case sessions.MassCancelled:
		w.massCancelReport(r, at)
	case sessions.QuotesDone:
		w.quoteAck(r)
	case sessions.AuctionStarted:
		w.quoteRequest(r.Auction, at)
	case sessions.ReportsLost:
		w.notice(parseRecord(string(NewsNotice("Reports dropped", fmt.Sprintf(
			"%d reports of this session were dropped unconfirmed, past the limit on those kept. Reconcile with the event feed.", r.Qty)))))
	default:
		w.execution(r, at)
	}
}

// refusal writes the reason and text of a report's first refusal, if it has any.
func (w *Writer) refusal(r *sessions.Report, tag quickfix.Tag, reasons map[protocol.Code]string) {
	if len(r.Refusals) > 0 {
		first := &r.Refusals[0]
		w.text(tag, cmp.Or(reasons[first.Code], otherRefusal))
		w.text(tagText, string(first.Code)+": "+first.Text)
	}
}

func (w *Writer) cancelReject(r *sessions.Report, at protocol.Time, responseTo string) {
	reasons := cancelReasons
	if r.Order != nil && r.Order.Fate != sessions.Live && r.Refusals[0].Code == protocol.CodeUnknownOrder {
		reasons = map[protocol.Code]string{protocol.CodeUnknownOrder: "0"} // it is known, and has ended
	}
	w.header("9")
	w.text(tagOrderID, w.orderID(r.Order))
	w.text(tagClOrdID, r.Ref)
	w.text(tagOrigClOrdID, r.OrigRef)
	w.text(tagOrdStatus, statusOf(r.Order))
	w.text(tagCxlRejResponseTo, responseTo)
	w.refusal(r, tagCxlRejReason, reasons)
	w.time(tagTransactTime, at.UTC())
}

func (w *Writer) massCancelReport(r *sessions.Report, at protocol.Time) {
	kind := parseRecord(r.Memo).get(tagMassCancelRequestType)
	w.header("r")
	w.text(tagClOrdID, r.Ref)
	w.text(tagOrderID, w.place(r.Seq, 0))
	w.text(tagMassCancelRequestType, kind)
	if len(r.Refusals) > 0 {
		w.text(tagMassCancelResponse, "0")
		w.refusal(r, tagMassCancelRejectReason, massCancelReasons)
	} else {
		w.text(tagMassCancelResponse, kind)
		w.whole(tagTotalAffectedOrders, r.Qty)
	}
	w.time(tagTransactTime, at.UTC())
}

// quoteAck lists the entries that were refused. The request as a whole is
// rejected only if all were.
func (w *Writer) quoteAck(r *sessions.Report) {
	w.header("b")
	w.text(tagQuoteID, r.Ref)
	if r.Qty == 0 {
		w.text(tagQuoteStatus, "5")
	} else { // QuoteStatus has QuoteCancelType's numbers for the three kinds of cancel
		w.text(tagQuoteStatus, cmp.Or(parseRecord(r.Memo).get(tagQuoteCancelType), "0"))
	}
	w.refusal(r, tagQuoteRejectReason, quoteReasons)

	type set struct {
		id      string
		refused []sessions.Refusal
	}
	var sets []set
	for _, refusal := range r.Refusals {
		if id := cmp.Or(parseRecord(refusal.Memo).get(tagQuoteSetID), "1"); len(sets) == 0 || sets[len(sets)-1].id != id {
			sets = append(sets, set{id: id})
		}
		sets[len(sets)-1].refused = append(sets[len(sets)-1].refused, refusal)
	}
	if len(sets) > 0 {
		w.whole(tagNoQuoteSets, int64(len(sets)))
	}
	for _, s := range sets {
		w.text(tagQuoteSetID, s.id)
		w.whole(tagNoQuoteEntries, int64(len(s.refused)))
		for _, refusal := range s.refused {
			w.text(tagQuoteEntryID, cmp.Or(parseRecord(refusal.Memo).get(tagQuoteEntryID), "1"))
			w.text(tagSymbol, refusal.Symbol)
			w.text(tagQuoteEntryRejectReason, cmp.Or(quoteReasons[refusal.Code], otherRefusal))
		}
	}
}

func (w *Writer) quoteRequest(a *sessions.Auction, at protocol.Time) {
	w.header("R")
	w.whole(tagQuoteReqID, a.Number)
	w.text(tagAuctionKind, auctionKinds.code(a.Kind))
	w.text(tagAuctionContingency, contingencies.code(a.Contingency))
	w.text(tagAuctionFirm, a.Firm)
	w.whole(tagNoRelatedSym, 1)
	w.instrument(a.Symbol, a.Legs)
	w.text(tagSide, sides.code(a.Side))
	w.whole(tagOrderQty, a.Qty)
	w.legs(a.Legs)
	w.time(tagExpireTime, a.Ends.UTC())
	w.time(tagTransactTime, at.UTC())
	w.price(tagPrice, a.Price)
}
