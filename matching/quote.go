package matching

import (
	"slices"

	"strikebook/protocol"
)

// The entries of a quote, in the order in which new ones trade (rule 3.4).
const (
	pennyBid = iota
	plainBid
	pennyAsk
	plainAsk
	entriesPerQuote
)

var entryIDs = [entriesPerQuote]string{"penny_bid", "bid", "penny_ask", "ask"}

func entrySide(entry int) protocol.Side { return bothSides[entry/2] }

// A quote is one firm's live entries in a series. It has at least one.
type quote struct {
	firm    *firm
	entries [entriesPerQuote]*order
}

func (b *book) quoteOf(f *firm) int {
	for i := range b.quotes {
		if b.quotes[i].firm == f {
			return i
		}
	}
	return -1
}

func (b *book) entriesOf(f *firm) (entries [entriesPerQuote]*order) {
	if i := b.quoteOf(f); i >= 0 {
		entries = b.quotes[i].entries
	}
	return entries
}

func (b *book) rememberEntry(o *order, entry int) {
	i := b.quoteOf(o.firm)
	if i < 0 {
		i, b.quotes = len(b.quotes), append(b.quotes, quote{firm: o.firm})
	}
	b.quotes[i].entries[entry] = o
}

func (b *book) forgetEntry(o *order) {
	i := b.quoteOf(o.firm)
	entries := &b.quotes[i].entries
	entries[slices.Index(entries[:], o)] = nil
	if *entries == [entriesPerQuote]*order{} {
		last := len(b.quotes) - 1
		b.quotes[i], b.quotes[last] = b.quotes[last], quote{}
		b.quotes = b.quotes[:last]
	}
}

// wanted is the entries that a quote command asks for. One left out has no qty.
type wanted [entriesPerQuote]struct {
	limit price
	qty   int64
}

func (x *Exchange) enterQuote(c *protocol.Quote) *refusal {
	b, r := x.tradingBook(c.Symbol)
	if r != nil {
		return r
	}
	var want wanted
	if r := b.checkQuote(c, &want); r != nil {
		return r
	}
	n := name{firm: x.firms.get(c.Firm)}
	old := b.entriesOf(n.firm)
	if r := x.checkRoom(want.count() - countEntries(old)); r != nil {
		return r
	}

	// Old entries leave before new ones trade.
	for i, o := range old {
		if o != nil {
			x.amendEntry(o, want[i].limit, want[i].qty)
		}
	}
	for i, o := range old {
		w := want[i]
		switch {
		case w.qty == 0:
			continue
		case o == nil:
			n.id = entryIDs[i]
			o = x.newOrder(n, w.limit, w.qty)
			o.book, o.side, o.origin, o.isQuote = b, entrySide(i), protocol.MarketMaker, true
			x.admit(o, n)
			b.rememberEntry(o, i)
		case o.place == arriving:
			x.arriveAnew(o)
		}
		if o.setMark(markManual, c.Manual); o.place == arriving {
			x.arriveAsQuote(o)
		}
	}
	return nil
}

// amendEntry gives an old entry its new terms, without an event. It stays in
// the book, with its time priority, only at the same price and no more size.
func (x *Exchange) amendEntry(o *order, limit price, qty int64) {
	o.page.Edit()
	switch {
	case qty == 0:
		x.take(o, o.leaves)
	case limit != o.limit || qty > o.leaves:
		x.moveTo(o, arriving, nil)
		o.limit, o.leaves = limit, qty
	case qty < o.leaves:
		x.take(o, o.leaves-qty)
	}
	o.qty = qty
}

func (x *Exchange) arriveAsQuote(o *order) {
	switch x.match(o, o.limit); {
	case o.leaves == 0:
	case o.reachesAway():
		x.cancel(o, protocol.ReasonAwayBetter)
	default:
		x.rest(o)
	}
}

func (w *wanted) count() (n int) {
	for i := range w {
		if w[i].qty > 0 {
			n++
		}
	}
	return n
}

func countEntries(entries [entriesPerQuote]*order) (n int) {
	for _, o := range entries {
		if o != nil {
			n++
		}
	}
	return n
}

// checkQuote checks a quote and fills in what it wants.
func (b *book) checkQuote(c *protocol.Quote, want *wanted) *refusal {
	switch {
	case b.isStock:
		return refuse(protocol.CodeBadQuote, "%s is a stock, which takes orders but no quotes", b.symbol)
	case !b.class.isAppointed(c.Firm):
		return refuse(protocol.CodeNotAppointed, "%s is not a market-maker in %s; send an order, or ask an operator for an appointment", c.Firm, b.class.name)
	case c.Manual && !b.class.Hybrid3.Value:
		return refuse(protocol.CodeBadQuote, "%s is not a Hybrid 3.0 class, so it takes no manual quotes", b.class.name)
	}
	prices := [...]protocol.Opt[price]{pennyBid: c.PennyBid, plainBid: c.Bid, pennyAsk: c.PennyAsk, plainAsk: c.Ask}
	sizes := [...]protocol.Opt[int64]{pennyBid: c.PennyBidQty, plainBid: c.BidQty, pennyAsk: c.PennyAskQty, plainAsk: c.AskQty}
	for i := range want {
		want[i].limit = noPrice
		if prices[i].Set || sizes[i].Set {
			if r := b.checkEntry(i, prices[i], sizes[i]); r != nil {
				return r
			}
			want[i].limit, want[i].qty = signed(entrySide(i), prices[i].Value), sizes[i].Value
		}
	}
	return want.checkPrices()
}

var entryQtyFields = [entriesPerQuote]string{"penny_bid_qty", "bid_qty", "penny_ask_qty", "ask_qty"}

func (b *book) checkEntry(entry int, p protocol.Opt[price], qty protocol.Opt[int64]) *refusal {
	id, qtyField := entryIDs[entry], entryQtyFields[entry]
	if !p.Set || !qty.Set {
		return refuse(protocol.CodeBadQuote, "%s and %s go together; leave both out to withdraw that side", id, qtyField)
	}
	if r := checkQty(protocol.CodeBadQuote, qtyField, qty.Value, protocol.MaxContracts); r != nil {
		return r
	}
	if r := checkPrice(id, p.Value); r != nil {
		return r
	}
	if entry == plainBid || entry == plainAsk {
		return b.checkIncrement(id, p.Value)
	}
	if !b.takesPennies() {
		return refuse(protocol.CodeBadQuote, "%s has no penny pricing, so a quote there cannot carry %s", b.symbol, id)
	}
	return nil
}

func (w *wanted) checkPrices() *refusal {
	for _, penny := range [...]int{pennyBid, pennyAsk} {
		if plain := penny + 1; w[penny].qty > 0 && (w[plain].qty == 0 || w[penny].limit <= w[plain].limit) {
			return refuse(protocol.CodeBadQuote, "%s must come with %s, and be a better price than it", entryIDs[penny], entryIDs[plain])
		}
	}
	bid, ask := max(w[pennyBid].limit, w[plainBid].limit), max(w[pennyAsk].limit, w[plainAsk].limit)
	if meets(bid, ask) {
		return refuse(protocol.CodeBadQuote, "the quote bids %s and asks %s; every bid must be below every ask", bid, -ask)
	}
	return nil
}
