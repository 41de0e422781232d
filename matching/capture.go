package matching

import (
	"cmp"
	"io"
	"slices"

	"strikebook/matching/internal/codec"
	"strikebook/matching/internal/slab"
	"strikebook/protocol"
)

// An Image is an exchange as it was between two commands. It can be written on
// another goroutine while the exchange goes on: it has the orders by
// copy-on-write and a copy of all else that can change, and points at what
// cannot, such as a book's symbol, a strategy's legs and a class's settings.
type Image struct {
	venue    venue
	classes  []classImage
	orders   slab.Snapshot[order, orderImage] // but for those of auctions
	live     int
	auctions []auctionImage
}

type classImage struct {
	name     string
	settings *protocol.Settings
	halted   bool
	books    []bookImage
}

type bookImage struct {
	book     *book
	settings bookSettings
}

type orderImage struct {
	terms
	progress
}

func saveUnlessInAuction(saved []orderImage, o *order) []orderImage {
	if o.place == resting || o.place == parked {
		saved = append(saved, orderImage{o.terms, o.progress})
	}
	return saved
}

type auctionImage struct {
	terms  auctionTerms
	orders []orderImage // with responses and held orders
}

// Capture returns the exchange as it is now. Its cost follows the number of
// series and the size of running auctions, and hardly that of the books.
func (x *Exchange) Capture() *Image {
	im := &Image{venue: x.venue, orders: x.memory.orders.Snapshot(saveUnlessInAuction), live: x.live}
	for _, c := range x.classes {
		books := append(make([]bookImage, 0, 1+len(c.series)), bookImage{c.stock, c.stock.bookSettings})
		for _, b := range c.series {
			books = append(books, bookImage{b, b.bookSettings})
		}
		im.classes = append(im.classes, classImage{c.name, c.Settings, c.halted, books})
	}
	for _, a := range x.runningAuctions(nil) {
		saved := auctionImage{terms: a.auctionTerms}
		for _, o := range ordersOf(&a.orders, &a.held, &a.responses[0], &a.responses[1]) {
			saved.orders = append(saved.orders, orderImage{o.terms, o.progress})
		}
		im.auctions = append(im.auctions, saved)
	}
	return im
}

// imageFormat is frozen with rules version 1. Snapshots record the digest of
// these bytes, so every release must write the same ones for a state at that
// version. What a later version adds goes in a format 2, which is written only
// once that version is in force, and which older releases refuse by name.
const imageFormat = 1

// WriteTo writes the image in the form that Load reads. Equal states give equal
// bytes. Only one goroutine may call it at a time.
//
// The form is a flat run of msgpack values: the format, the venue, the classes
// with their books, the orders by time, and the auctions with their orders.
// Books are numbered as they come. What follows from the rest is not written.
func (im *Image) WriteTo(w io.Writer) (int64, error) {
	out := imageWriter{Codec: codec.NewWriter(w), numbers: map[*book]int32{}}
	format := int32(imageFormat)
	codec.Int(out.Codec, &format)
	im.venue.fields(out.Codec)

	out.Len(len(im.classes))
	for _, c := range im.classes {
		out.class(c)
	}
	out.orders(im.orders.AppendTo(make([]orderImage, 0, im.live)))
	out.Len(len(im.auctions))
	for _, a := range im.auctions {
		a.terms.fields(out.Codec)
		out.orders(a.orders)
	}
	return out.Close()
}

type imageWriter struct {
	*codec.Codec
	numbers map[*book]int32
}

func (w imageWriter) class(c classImage) {
	command := string((&protocol.Command{Body: &protocol.Class{Class: c.name, Settings: *c.settings}}).AppendPack(nil))
	w.String(&command)
	w.Bool(&c.halted)
	slices.SortFunc(c.books, func(a, b bookImage) int { return canonically(a.book, b.book) })
	w.Len(len(c.books))
	for _, b := range c.books {
		w.numbers[b.book] = int32(len(w.numbers))
		w.String(&b.book.symbol)
		b.settings.fields(w.Codec)
	}
}

// orders writes orders by time. It sorts small keys, not the orders themselves.
func (w imageWriter) orders(orders []orderImage) {
	type key struct {
		arrival int64
		index   int
	}
	keys := make([]key, len(orders))
	for i := range orders {
		keys[i] = key{orders[i].arrival, i}
	}
	slices.SortFunc(keys, func(a, b key) int { return cmp.Compare(a.arrival, b.arrival) })
	w.Len(len(keys))
	for _, k := range keys {
		w.order(&orders[k.index])
	}
}

func (w imageWriter) order(o *orderImage) {
	w.String(&o.firm.name)
	if o.book != nil {
		w.Len(1)
		w.book(o.book)
	} else {
		w.legs(o.strategy.legs)
	}
	o.terms.fields(w.Codec)
	o.progress.fields(w.Codec)
}

func (w imageWriter) book(b *book) {
	number := w.numbers[b]
	codec.Int(w.Codec, &number)
}

func (w imageWriter) legs(legs []leg) {
	w.Len(len(legs))
	for i := range legs {
		l := &legs[i]
		ratio := l.perUnit()
		w.book(l.book)
		codec.Int(w.Codec, &l.side)
		codec.Int(w.Codec, &ratio)
	}
}

func (v *venue) fields(c *codec.Codec) {
	codec.Int(c, &v.seq)
	codec.Int(c, &v.now)
	codec.Int(c, &v.rules)
	c.Bool(&v.closed)
	c.Bool(&v.pennyIndicator)
	codec.Int(c, &v.arrivals)
	codec.Int(c, &v.trades)
	codec.Int(c, &v.auctionCount)
}

func (b *bookSettings) fields(c *codec.Codec) {
	codec.Int(c, b.away.of(protocol.Buy))
	codec.Int(c, b.away.of(protocol.Sell))
	c.Bool(&b.pennyPricing.Set)
	c.Bool(&b.pennyPricing.Value)
	c.Bool(&b.widthLeg.Set)
	codec.Int(c, &b.widthLeg.Value)
}

func (t *terms) fields(c *codec.Codec) {
	c.String(&t.id)
	c.String(&t.solicitor)
	codec.Int(c, &t.side)
	codec.Int(c, &t.origin)
	codec.Int(c, &t.tif)
	c.Bool(&t.isQuote)
	c.Bool(&t.aon)
	c.Bool(&t.attributable)
	c.Bool(&t.booth)
}

func (p *progress) fields(c *codec.Codec) {
	codec.Int(c, &p.limit)
	codec.Int(c, &p.arrival)
	codec.Int(c, &p.since)
	codec.Int(c, &p.qty)
	codec.Int(c, &p.leaves)
	codec.Int(c, &p.place)
	codec.Int(c, &p.desk)
	codec.Int(c, &p.reason)
	c.Bool(&p.turner)
	codec.Int(c, &p.marks)
}

func (a *auctionTerms) fields(c *codec.Codec) {
	codec.Int(c, &a.number)
	codec.Int(c, &a.kind)
	codec.Int(c, &a.started)
	codec.Int(c, &a.ends)
	codec.Int(c, &a.side)
	codec.Int(c, &a.price)
	codec.Int(c, &a.qty)
	codec.Int(c, &a.contingency)
	c.String(&a.firm)
	codec.Int(c, &a.firstLimit)
	codec.Int(c, &a.lastArrival)
}
