package matching

import (
	"strikebook/matching/internal/roster"
	"strikebook/protocol"
)

// A command in a large market spends most of its time waiting for memory: for
// its book, then the book's orders and levels, one after another. A warmer reads
// those for many commands a step at a time, so that the waits overlap.
type warmer struct {
	books  []warmBook
	taken  int // how many of books next has given
	places []warmPlace
	names  []name
	orders []*order
	levels []*level
	sum    int64 // of what was read, so that the compiler keeps the reads
}

type warmBook struct {
	*book
	quote *protocol.Quote // or nil
}

// A warmPlace is where an order may soon rest.
type warmPlace struct {
	side  *bookSide
	limit price
}

// Warm draws into the processor's cache what some commands will soon need. It
// is optional, and changes no result. About 32 at a time do best.
func (x *Exchange) Warm(commands []protocol.Command) {
	const fewBooks, fewOrders = 64, 10_000 // these stay in the cache by themselves
	if len(x.books) <= fewBooks && x.live <= fewOrders {
		return
	}
	w := &x.warmer
	w.books, w.taken = w.books[:0], 0
	for i := range commands {
		switch c := commands[i].Body.(type) {
		case *protocol.Quote:
			if b := x.books[c.Symbol]; b != nil {
				w.books = append(w.books, warmBook{b, c})
			}
		case *protocol.Order:
			if b := x.books[c.Symbol]; b != nil {
				w.books = append(w.books, warmBook{book: b})
				w.expect(b, c.Side, limitOf(c.Side, c.Price))
				w.expectName(x.firms.byName[c.Firm], c.ID)
			}
		}
	}
	w.read()
}

// warmToLoad is Warm for orders that are about to be loaded.
func (x *Exchange) warmToLoad(orders []*order) {
	for _, o := range orders {
		if o.book != nil {
			x.warmer.expect(o.book, o.side, o.limit)
			x.warmer.expectName(o.firm, o.id)
		}
	}
	x.warmer.read()
}

func (w *warmer) expect(b *book, side protocol.Side, limit price) {
	w.places = append(w.places, warmPlace{b.sides.of(side), limit})
}

func (w *warmer) expectName(f *firm, id string) {
	if f != nil {
		w.names = append(w.names, name{f, id, roster.HashOf(id)})
	}
}

// next saves looking for a book twice. It returns nil unless symbol is the one expected.
func (w *warmer) next(symbol string) *book {
	if w.taken >= len(w.books) || w.books[w.taken].symbol != symbol {
		return nil
	}
	w.taken++
	return w.books[w.taken-1].book
}

func (w *warmer) read() {
	w.sum = w.readBooks() + w.readQuotes() + w.readPlaces() + w.readOrders() + w.readLevels()
	w.places, w.names, w.orders, w.levels = w.places[:0], w.names[:0], w.orders[:0], w.levels[:0]
}

func (w *warmer) readBooks() (sum int64) {
	for _, b := range w.books {
		sum += int64(len(b.quotes)+b.watchers.alerts) + b.displayed[0].qty + int64(b.away[0]+b.sides[0].best()+b.sides[1].best())
	}
	for _, n := range w.names {
		sum += int64(n.firm.orders.Peek(n.hash))
	}
	return sum
}

func (w *warmer) readQuotes() (sum int64) {
	for _, b := range w.books {
		if b.quote == nil {
			continue
		}
		sum += int64(b.sides[0].Peek(0) + b.sides[1].Peek(0))
		for i := range b.quotes {
			if q := &b.quotes[i]; q.firm.name == b.quote.Firm {
				w.orders = append(w.orders, q.entries[plainBid], q.entries[plainAsk])
			}
		}
		if len(b.quotes) > 1 { // a lone quote seldom finds a level at its new price
			w.expect(b.book, protocol.Buy, limitOf(protocol.Buy, b.quote.Bid))
			w.expect(b.book, protocol.Sell, limitOf(protocol.Sell, b.quote.Ask))
		}
	}
	return sum
}

func (w *warmer) readPlaces() (sum int64) {
	for _, p := range w.places {
		sum += int64(p.side.Peek(p.limit))
	}
	for _, p := range w.places {
		w.levels = append(w.levels, p.side.Get(p.limit))
	}
	return sum
}

func (w *warmer) readOrders() (sum int64) {
	for _, o := range w.orders {
		if o != nil && o.page != nil && o.next != o && o.firm != nil { // a field from each cache line
			sum += int64(o.limit)
			w.levels = append(w.levels, o.level)
		}
	}
	return sum
}

func (w *warmer) readLevels() (sum int64) {
	for _, l := range w.levels {
		if l != nil {
			sum += l.size + int64(l.solicited)
		}
	}
	return sum
}
