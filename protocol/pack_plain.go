package protocol

import (
	"encoding/binary"
	"math"
)

// Nearly all of a journal is plain orders, quotes and cancels, and walking
// their fields methods costs as much as matching them. A plainReader reads
// those three directly. It gives up on anything unusual or wrong, and the
// general reader then starts again; a fuzz test holds the two to one result.
type plainReader struct {
	data   []byte
	at     int
	left   int // values in the open array
	gaveUp bool
	shared *textTables
}

// plainCommand reads a plain command, and returns its length or 0.
func (d *Decoder) plainCommand(data []byte, c *Command) int {
	const envelopeFields = 3 // stream, n, sender
	if len(data) < 3 {
		return 0
	}
	var r plainReader
	r.open(data, 3, &d.r.shared)
	kind, envelope := bodyKind(data[1]), int(data[0]-packFixArray)-2
	if envelope < 0 || envelope > envelopeFields || r.left > 15 {
		return 0
	}
	switch kind {
	case kindOrder:
		c.Body = r.order(d.body(kind).(*Order))
	case kindQuote:
		c.Body = r.quote(d.body(kind).(*Quote))
	case kindCancel:
		c.Body = r.cancel(d.body(kind).(*Cancel))
	default:
		return 0
	}
	if r.left > 0 {
		return 0
	}
	r.left = envelope
	if r.envelope(c); r.gaveUp {
		return 0
	}
	return r.at
}

// open starts on the array whose header is the byte before at. A literal would
// be built elsewhere and copied, which stalls the processor.
func (r *plainReader) open(data []byte, at int, shared *textTables) {
	r.data, r.at, r.left, r.shared = data, at, int(data[at-1]-packFixArray), shared
}

func (r *plainReader) order(o *Order) Body {
	o.Firm, o.ID = r.text(firmText), r.id()
	o.Origin, o.Side = Origin(r.word(originWords)), Side(r.word(sideWords))
	o.Qty, o.Symbol = r.integer(), r.text(symbolText)
	o.Price, o.TIF, o.Attributable, o.SolicitedBy = r.price(), Day, false, ""
	if r.there() {
		o.TIF = TIF(r.word(tifWords))
	}
	return o
}

func (r *plainReader) quote(q *Quote) Body {
	*q = Quote{}
	q.Firm, q.Symbol = r.text(firmText), r.text(symbolText)
	q.Bid, q.BidQty, q.Ask, q.AskQty = r.price(), r.size(), r.price(), r.size()
	return q
}

func (r *plainReader) cancel(c *Cancel) Body {
	c.Firm, c.ID = r.text(firmText), r.id()
	return c
}

func (r *plainReader) envelope(c *Command) {
	c.Stream, c.N, c.Sender, c.Via, c.Voided, c.Unfit = "", 0, "", nil, false, nil
	if r.there() {
		c.Stream = r.text(streamText)
	}
	if r.there() {
		c.N = uint64(r.integer())
	}
	if r.there() {
		c.Sender = r.text(nameText)
	}
	r.gaveUp = r.gaveUp || (c.Stream == "") != (c.N == 0)
}

// there reports whether an optional field has a value, and passes it if not.
func (r *plainReader) there() bool {
	if r.left > 0 && r.at < len(r.data) && r.data[r.at] == packNil {
		r.at, r.left = r.at+1, r.left-1
		return false
	}
	return r.left > 0
}

// take returns the input from the next value on. It is empty if there is none.
func (r *plainReader) take() []byte {
	if r.left == 0 {
		return nil
	}
	r.left--
	return r.data[r.at:]
}

// integer reads what is not negative and fits in 32 bits.
func (r *plainReader) integer() int64 {
	const uint8Code, uint16Code, uint32Code, int16Code, int32Code = 0xcc, 0xcd, 0xce, 0xd1, 0xd2
	switch b := r.take(); {
	case len(b) > 0 && b[0] <= math.MaxInt8:
		r.at++
		return int64(b[0])
	case len(b) > 2 && (b[0] == uint16Code || b[0] == int16Code && b[1] <= math.MaxInt8):
		r.at += 3
		return int64(binary.BigEndian.Uint16(b[1:]))
	case len(b) > 4 && (b[0] == uint32Code || b[0] == int32Code && b[1] <= math.MaxInt8):
		r.at += 5
		return int64(binary.BigEndian.Uint32(b[1:]))
	case len(b) > 1 && b[0] == uint8Code:
		r.at += 2
		return int64(b[1])
	}
	r.gaveUp = true
	return 0
}

func (r *plainReader) price() Opt[Price] {
	if !r.there() {
		return Opt[Price]{}
	}
	return Some(Price(r.integer()))
}

func (r *plainReader) size() Opt[int64] {
	if !r.there() {
		return Opt[int64]{}
	}
	return Some(r.integer())
}

func (r *plainReader) word(w words) uint8 {
	n := r.integer()
	r.gaveUp = r.gaveUp || !w.has(uint64(n))
	return uint8(n)
}

// raw reads a string of up to 255 bytes. It is empty if there is none.
func (r *plainReader) raw() []byte {
	const fixStrCode, fixStrMask, str8Code = 0xa0, 0xe0, 0xd9
	start, end := 0, math.MaxInt
	b := r.take()
	switch {
	case len(b) > 0 && b[0]&fixStrMask == fixStrCode:
		start, end = 1, 1+int(b[0]-fixStrCode)
	case len(b) > 1 && b[0] == str8Code:
		start, end = 2, 2+int(b[1])
	}
	if end > len(b) {
		return nil
	}
	r.at += end
	return b[start:end]
}

func (r *plainReader) text(kind *textKind) string {
	text, err := r.shared[kind.shared].get(r.raw(), kind)
	r.gaveUp = r.gaveUp || err != nil
	return text
}

func (r *plainReader) id() string {
	id, err := idText.canonical(string(r.raw()))
	r.gaveUp = r.gaveUp || err != nil
	return id
}
