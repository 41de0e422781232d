package matching

import (
	"slices"
	"strings"

	"strikebook/protocol"
)

// A book is everything resting in one series or stock, hidden prices included.
type book struct {
	symbol  string
	class   *class
	isStock bool
	unshown bool // it is in Exchange.unshown

	quotes     []quote
	firstQuote [1]quote // where quotes begin, which saves a cache miss

	displayed bySide[display] // as the last bbo event gave it
	bookSettings
	sides    bySide[bookSide]
	watchers watchers

	instrument protocol.Instrument
}

// bookSettings is what commands have said about one book.
type bookSettings struct {
	away         bySide[price] // signed
	pennyPricing protocol.Opt[bool]
	widthLeg     protocol.Opt[protocol.Multiplier]
}

var noMarket = bySide[price]{noPrice, noPrice}

func (x *Exchange) addBook(c *class, symbol string, in protocol.Instrument) *book {
	b := &book{class: c, symbol: symbol, isStock: in.IsStock(), instrument: in}
	b.away, b.displayed = noMarket, bySide[display]{{price: noPrice}, {price: noPrice}}
	b.quotes = b.firstQuote[:0]
	x.books[symbol] = b
	if in.IsStock() {
		c.stock = b
	} else {
		c.series = append(c.series, b)
	}
	return b
}

// findBook remembers its last answer, since commands come in runs for one symbol.
func (x *Exchange) findBook(symbol string) (*book, *refusal) {
	if b := x.warmer.next(symbol); b != nil {
		return b, nil
	}
	if x.lastBook == nil || x.lastBook.symbol != symbol {
		if x.lastBook = x.books[symbol]; x.lastBook == nil {
			return nil, unknownSymbol(symbol)
		}
	}
	return x.lastBook, nil
}

func unknownSymbol(symbol string) *refusal {
	return refuse(protocol.CodeUnknownSymbol, "%s is not listed; an operator adds a stock with a class command, and a series with a list command", symbol)
}

// tradingBook finds a book whose class is trading.
func (x *Exchange) tradingBook(symbol string) (*book, *refusal) {
	b, r := x.findBook(symbol)
	if r != nil {
		return nil, r
	}
	return b, x.checkTrading(b.class)
}

func (b *book) bestPrices() bySide[price] { return bySide[price]{b.sides[0].best(), b.sides[1].best()} }

// awayLimit is the most that a side may pay here without trading through the away market.
func (b *book) awayLimit(side protocol.Side) price { return -*b.away.against(side) }

func (b *book) maxQty() int64 {
	if b.isStock {
		return protocol.MaxShares
	}
	return protocol.MaxContracts
}

// policy is how the book allocates.
func (b *book) policy() policy {
	if b.isStock {
		return policy{method: protocol.RulePriceTime}
	}
	return b.class.policy
}

// canonically orders books of one class: options by expiry, calls before puts,
// then strike, which is how their symbols sort, and the stock last.
func canonically(a, b *book) int {
	if a.isStock || b.isStock {
		return len(b.symbol) - len(a.symbol)
	}
	return strings.Compare(a.symbol, b.symbol)
}

// sortedSeries is for work whose order shows, since the order of listing is not saved.
func (c *class) sortedSeries() []*book {
	return slices.SortedFunc(slices.Values(c.series), canonically)
}
