package matching

import (
	"fmt"
	"slices"

	"strikebook/matching/internal/codec"
	"strikebook/matching/internal/roster"
	"strikebook/protocol"
)

// Load reads what an Image wrote. It checks all that the exchange relies on, so
// bad bytes give an error here and no crash later.
func Load(data []byte) (*Exchange, error) {
	in := imageReader{Codec: codec.NewReader(data), x: New()}
	var format int32
	if codec.Int(in.Codec, &format); format != imageFormat {
		in.Failf("its format is %d, and this program reads format %d; if it is not damaged, upgrade", format, imageFormat)
	}
	in.x.fields(in.Codec)
	in.require(in.x.isSane(), "the venue")
	// Counting arrivals up again lets each order join its queue without a search.
	in.lastArrival, in.x.arrivals = in.x.arrivals, 0
	in.x.firms.loading = true
	in.each(in.class)
	in.orders(nil)
	in.each(in.auction)
	in.require(allDistinct(in.arrivals), "time priority")
	if _, err := in.Close(); err != nil {
		return nil, fmt.Errorf("the exchange's image cannot be read: %w", err)
	}
	in.x.arrivals, in.x.firms.loading = in.lastArrival, false
	in.x.deriveAfterLoad(in.books)
	return in.x, nil
}

// deriveAfterLoad works out what the image leaves out, with no events.
func (x *Exchange) deriveAfterLoad(books []*book) {
	for _, b := range books {
		x.refreshDisplay(b)
		b.unshown, b.watchers.changed, b.watchers.seen = false, false, b.bestPrices()
	}
	for _, s := range x.watch.woken {
		s.woken = false
		s.setAlert(!s.isCalm())
	}
	x.unshown, x.watch = nil, watch{}
}

type imageReader struct {
	*codec.Codec
	x           *Exchange
	books       []*book
	arrivals    []int64
	lastArrival int64
}

// each reads a list.
func (r *imageReader) each(item func()) {
	for n := r.Len(0); n > 0 && r.OK(); n-- {
		item()
	}
}

func (r *imageReader) require(ok bool, what string) bool {
	if !ok {
		r.Failf("%s is not as an exchange could have left it", what)
	}
	return r.OK()
}

func (r *imageReader) class() {
	var (
		packed  string
		command protocol.Command
	)
	r.String(&packed)
	_, err := new(protocol.Decoder).Command([]byte(packed), &command)
	saved, ok := command.Body.(*protocol.Class)
	if !r.require(err == nil && ok && r.x.books[saved.Class] == nil && len(r.x.classes) < maxClasses, "a class") {
		return
	}
	settings := mergeSettings(defaultSettings, copySettings(saved.Settings))
	r.require(checkSettings(settings) == nil, "a setting of "+saved.Class)
	c := r.x.addClass(saved.Class)
	c.adopt(settings)
	r.Bool(&c.halted)
	r.each(func() { r.book(c) })
	r.require(len(r.books) == len(r.x.books), "the list of books in "+c.name)
}

func (r *imageReader) book(c *class) {
	var symbol string
	r.String(&symbol)
	b := c.stock
	if symbol != c.name {
		in, err := protocol.ParseSymbol(symbol)
		if !r.require(err == nil && in.Class == c.name && in.String() == symbol && r.x.books[symbol] == nil, "a symbol") {
			return
		}
		b = r.x.addBook(c, symbol, in)
	}
	b.fields(r.Codec)
	r.require(b.isSane(), "a book's away market or override")
	r.books = append(r.books, b)
}

func (r *imageReader) auction() {
	a := new(auction)
	if a.fields(r.Codec); !r.require(a.isSane(&r.x.venue) && r.x.auctions[a.number] == nil, "an auction") {
		return
	}
	r.orders(a)
	if r.require(!a.orders.isEmpty() && a.fitsItsMarket() && r.x.isTrading(a.class()), "an auction") {
		r.x.schedule(a)
	}
}

// orders reads the orders of an auction, or with nil the others.
func (r *imageReader) orders(a *auction) {
	const atOnce = 32
	latest, read := int64(0), make([]*order, 0, atOnce)
	r.each(func() {
		o := r.order()
		if !r.OK() || !r.require(o.arrival > latest && o.arrival <= r.lastArrival && o.isSane(r.x.now) && o.belongsIn(a), "an order") {
			return
		}
		// Whether an order belongs in an auction depends on those before it.
		if latest, read = o.arrival, append(read, o); a != nil || len(read) == atOnce {
			r.admit(read, a)
			read = read[:0]
		}
	})
	r.admit(read, a)
}

func (r *imageReader) admit(orders []*order, a *auction) {
	r.x.warmToLoad(orders)
	for _, o := range orders {
		if r.OK() && r.require(r.x.live < maxLiveOrders && r.enrol(o), "an order") {
			r.arrivals, r.x.arrivals = append(r.arrivals, o.arrival), max(r.x.arrivals, o.arrival)
			r.place(o, a)
		}
	}
}

func (r *imageReader) order() *order {
	o := r.x.memory.newOrder()
	var firm string
	r.String(&firm)
	o.firm = r.x.firms.get(firm)
	if n := r.Len(0); n == 1 {
		o.book = r.bookByNumber()
	} else if r.require(n <= maxLegs, "a strategy") {
		o.strategy = r.strategy(n)
	}
	o.terms.fields(r.Codec)
	o.progress.fields(r.Codec)
	return o
}

func (r *imageReader) bookByNumber() *book {
	if n := r.Len(0); r.require(n < len(r.books), "a book's number") {
		return r.books[n]
	}
	return nil
}

func (r *imageReader) strategy(n int) *strategy {
	legs := make([]protocol.Leg, n, maxLegs)
	for i := range legs {
		b := r.bookByNumber()
		codec.Int(r.Codec, &legs[i].Side)
		codec.Int(r.Codec, &legs[i].Ratio)
		if !r.require(isSide(legs[i].Side), "a leg") {
			return nil
		}
		legs[i].Symbol = b.symbol
	}
	s, side, refused := r.x.strategyOf(legs)
	r.require(refused == nil && side == protocol.Buy, "a strategy")
	return s
}

// enrol makes an order live, unless another has its name.
func (r *imageReader) enrol(o *order) bool {
	if !o.isQuote {
		hash := roster.HashOf(o.id)
		if isReserved(o.id) || o.firm.find(o.id, hash) != nil {
			return false
		}
		r.x.enrol(o, hash)
		return true
	}
	entry := slices.Index(entryIDs[:], o.id)
	if entry < 0 || entrySide(entry) != o.side || o.book.entriesOf(o.firm)[entry] != nil {
		return false
	}
	r.x.enrol(o, 0)
	o.book.rememberEntry(o, entry)
	return true
}

func (r *imageReader) place(o *order, a *auction) {
	switch o.auction = a; o.place {
	case resting:
		r.x.link(o, o.home(), o.limit)
	case inAuction:
		r.x.link(o, &a.orders, 0)
	case held:
		r.x.link(o, &a.held, o.limit)
	case responding:
		r.x.link(o, a.responses.of(o.side), o.limit)
		a.responseCount++
	}
	if a != nil {
		a.book, a.strategy = o.book, o.strategy
	}
}

func allDistinct(numbers []int64) bool {
	slices.Sort(numbers)
	return len(slices.Compact(numbers)) == len(numbers)
}
