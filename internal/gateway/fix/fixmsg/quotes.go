package fixmsg

import (
	"strconv"

	"github.com/quickfixgo/quickfix"

	"strikebook/internal/sessions"
	"strikebook/protocol"
)

// massQuote gives one command an entry.
func massQuote(f fields) {
	f.in.Ref = f.id(tagQuoteID)
	for _, set := range f.entries(tagNoQuoteSets) {
		set.require(tagNoQuoteEntries)
		for _, entry := range set.entries(tagNoQuoteSets, tagNoQuoteEntries) {
			entry.require(tagSymbol)
			q := &protocol.Quote{Firm: f.in.Firm, Symbol: entry.symbol(ownTags), Manual: entry.flag(tagManualQuote)}
			q.Bid, q.BidQty = entry.quoted(tagBidPx, tagBidSize)
			q.Ask, q.AskQty = entry.quoted(tagOfferPx, tagOfferSize)
			q.PennyBid, q.PennyBidQty = entry.quoted(tagPennyBidPx, tagPennyBidSize)
			q.PennyAsk, q.PennyAskQty = entry.quoted(tagPennyOfferPx, tagPennyOfferSize)
			memo := f.echo(tagAccount).with(tagQuoteSetID, set.id(tagQuoteSetID)).with(tagQuoteEntryID, entry.id(tagQuoteEntryID))
			f.in.add(q, protocol.Via{Memo: memo.String()})
		}
	}
	f.checkEntries()
}

func (f fields) checkEntries() {
	if n := len(f.in.Commands); n < 1 || n > sessions.MaxQuotes {
		f.wrong(tagNoQuoteEntries, "must come to 1 to %d in one message, not %d", sessions.MaxQuotes, n)
	}
}

// quoted reads one side of a quote. A size of zero is FIX's way to leave it out.
func (f fields) quoted(priceTag, sizeTag quickfix.Tag) (protocol.Opt[protocol.Price], protocol.Opt[int64]) {
	if size := f.qty(sizeTag); size != protocol.Some[int64](0) {
		return f.price(priceTag), size
	}
	return protocol.Opt[protocol.Price]{}, protocol.Opt[int64]{}
}

func quoteCancel(f fields) {
	f.in.Ref = f.id(tagQuoteID)
	kind, entries := f.text(tagQuoteCancelType), f.entries(tagNoQuoteEntries)
	if kind == "4" {
		if len(entries) > 0 {
			f.wrong(tagQuoteCancelType, "must be 1 or 3 with entries; 4 cancels every quote")
		}
		f.in.add(&protocol.MassCancel{Firm: f.in.Firm, QuotesOnly: true}, protocol.Via{Memo: f.echo(tagQuoteCancelType).String()})
		return
	}
	for i, entry := range entries {
		symbol := entry.symbol(ownTags)
		via := protocol.Via{Memo: f.echo(tagQuoteCancelType).with(tagQuoteEntryID, strconv.Itoa(i+1)).String()}
		if kind == "1" {
			f.in.add(&protocol.Quote{Firm: f.in.Firm, Symbol: symbol}, via)
		} else {
			f.in.add(&protocol.MassCancel{Firm: f.in.Firm, Class: protocol.ClassOf(symbol), QuotesOnly: true}, via)
		}
	}
	f.checkEntries()
}

// respond reads a Quote, which answers a QuoteRequest. Without a price it
// answers a flash, whose price the auction has fixed. Its side always goes
// along, or a firm that offered to buy could be committed to sell.
func respond(f fields) {
	f.in.Ref = f.id(tagQuoteID)
	side, priceTag, sizeTag, otherPriceTag := protocol.Buy, tagBidPx, tagBidSize, tagOfferPx
	if f.Has(tagOfferSize) {
		side, priceTag, sizeTag, otherPriceTag = protocol.Sell, tagOfferPx, tagOfferSize, tagBidPx
	}
	f.need(sizeTag, "or "+nameOf(tagOfferSize)+" is")
	if f.Has(otherPriceTag) || f.Has(tagBidSize) && f.Has(tagOfferSize) {
		f.wrong(sizeTag, "cannot come with the other side's size or price: a response has one side")
	}
	f.in.add(&protocol.Respond{
		Firm: f.in.Firm, ID: f.in.Ref, Auction: int64(f.count(tagQuoteReqID)), Origin: f.origin(),
		Side: side, Qty: f.qty(sizeTag).Value, Price: f.price(priceTag),
	}, protocol.Via{Memo: f.orderMemo(), Side: side})
}
