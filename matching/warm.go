package matching

import "strikebook/protocol"

// A command in a large market spends most of its time waiting for memory: for
// its book, then the book's orders, then their levels, one after another. A
// warmer reads those for many commands a step at a time, so the waits overlap.
type warmer struct {
	books  []warmBook
	taken  int // how many of books next has given
	orders []*order
	sum    int64 // of what was read, so that the compiler keeps the reads
}

type warmBook struct {
	*book
	firm string // that quotes
}

// Warm draws into the processor's cache what some commands will soon need. It
// is optional, and changes no result. About 32 at a time do best.
func (x *Exchange) Warm(commands []protocol.Command) {
	const fewBooks = 64 // these stay in the cache by themselves
	if len(x.books) <= fewBooks {
		return
	}
	w := &x.warmer
	w.books, w.taken, w.orders = w.books[:0], 0, w.orders[:0]
	for i := range commands {
		switch c := commands[i].Body.(type) {
		case *protocol.Quote:
			w.add(x.books[c.Symbol], c.Firm)
		case *protocol.Order:
			w.add(x.books[c.Symbol], "")
		}
	}
	w.sum = w.readBooks() + w.readQuotes() + w.readOrders() + w.readLevels()
}

func (w *warmer) add(b *book, firm string) {
	if b != nil {
		w.books = append(w.books, warmBook{b, firm})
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

func (w *warmer) readBooks() (sum int64) {
	for _, b := range w.books {
		sum += int64(len(b.quotes)+b.watchers.alerts) + b.displayed[0].qty + int64(b.away[0]+b.sides[0].best()+b.sides[1].best())
	}
	return sum
}

func (w *warmer) readQuotes() (sum int64) {
	for _, b := range w.books {
		for i := range b.quotes {
			if q := &b.quotes[i]; q.firm.name == b.firm {
				w.orders = append(w.orders, q.entries[plainBid], q.entries[plainAsk])
			}
		}
		sum += int64(b.sides[0].LowestKey() + b.sides[1].LowestKey())
	}
	return sum
}

func (w *warmer) readOrders() (sum int64) {
	for _, o := range w.orders {
		if o != nil && o.page != nil && o.next != o && o.firm != nil { // one field from each cache line
			sum += int64(o.limit)
		}
	}
	return sum
}

func (w *warmer) readLevels() (sum int64) {
	for _, o := range w.orders {
		if o != nil && o.level != nil {
			sum += o.level.size + int64(o.level.solicited)
		}
	}
	return sum
}
