package protocol

import "github.com/tinylib/msgp/msgp"

// A plainWriter appends one array of at most 15 fields without walking a fields
// method, which takes four times as long. It serves the commands and events
// that are nearly all of the traffic; a test holds it to packWriter's bytes.
type plainWriter struct {
	buf    []byte
	header int
	nils   int // absent fields at the end, which close takes off again
	length int
}

func openPlain(dst []byte) plainWriter {
	return plainWriter{buf: append(dst, packFixArray), header: len(dst)}
}

func (w *plainWriter) close() []byte {
	w.buf[w.header] |= byte(w.length - w.nils)
	return w.buf[:len(w.buf)-w.nils]
}

// wrote takes the buffer back with one more field in it.
func (w *plainWriter) wrote(buf []byte) { w.buf, w.length, w.nils = buf, w.length+1, 0 }

func (w *plainWriter) skip() { w.buf, w.length, w.nils = append(w.buf, packNil), w.length+1, w.nils+1 }

func (w *plainWriter) text(s string)  { w.wrote(msgp.AppendString(w.buf, s)) }
func (w *plainWriter) number(n int64) { w.wrote(msgp.AppendInt64(w.buf, n)) }
func (w *plainWriter) count(n uint64) { w.wrote(msgp.AppendUint64(w.buf, n)) }

func (w *plainWriter) numberIf(n int64, set bool) {
	if set {
		w.number(n)
	} else {
		w.skip()
	}
}

// The methods that follow leave a zero out.

func (w *plainWriter) anyNumber(n int64) { w.numberIf(n, n != 0) }

func (w *plainWriter) anyCount(n uint64) {
	if n != 0 {
		w.count(n)
	} else {
		w.skip()
	}
}

func (w *plainWriter) anyText(s string) {
	if s != "" {
		w.text(s)
	} else {
		w.skip()
	}
}

func (w *plainWriter) anyFlag(set bool) {
	if set {
		w.wrote(msgp.AppendBool(w.buf, true))
	} else {
		w.skip()
	}
}

func (w *plainWriter) price(p Opt[Price]) { w.numberIf(int64(p.Value), p.Set) }
func (w *plainWriter) size(n Opt[int64])  { w.numberIf(n.Value, n.Set) }

// appendPlain reports whether the command is plain, and if so appends it.
func (c *Command) appendPlain(dst []byte) ([]byte, bool) {
	if c.Voided || c.Via != nil || len(c.Unfit) > 0 {
		return nil, false
	}
	w := openPlain(dst)
	w.count(uint64(c.Body.kind()))
	body := openPlain(w.buf)
	switch b := c.Body.(type) {
	case *Order:
		body.order(b)
	case *Quote:
		body.quote(b)
	case *Cancel:
		body.text(b.Firm)
		body.text(b.ID)
	default:
		return nil, false
	}
	w.wrote(body.close())
	w.anyText(c.Stream)
	w.anyCount(c.N)
	w.anyText(c.Sender)
	return w.close(), true
}

func (w *plainWriter) order(o *Order) {
	w.text(o.Firm)
	w.text(o.ID)
	w.count(uint64(o.Origin))
	w.count(uint64(o.Side))
	w.number(o.Qty)
	w.text(o.Symbol)
	w.price(o.Price)
	w.anyCount(uint64(o.TIF))
	w.anyFlag(o.Attributable)
	w.anyText(o.SolicitedBy)
}

func (w *plainWriter) quote(q *Quote) {
	w.text(q.Firm)
	w.text(q.Symbol)
	w.price(q.Bid)
	w.size(q.BidQty)
	w.price(q.Ask)
	w.size(q.AskQty)
	w.price(q.PennyBid)
	w.size(q.PennyBidQty)
	w.price(q.PennyAsk)
	w.size(q.PennyAskQty)
	w.anyFlag(q.Manual)
}

// appendPlain reports whether the event is plain, and if so appends it.
func (e *Event) appendPlain(dst []byte) ([]byte, bool) {
	if len(e.Legs) > 0 {
		return nil, false
	}
	w := openPlain(dst)
	w.count(uint64(e.Kind))
	w.count(e.Seq)
	w.number(e.I)
	w.number(int64(e.At))
	switch {
	case e.Kind == EventBBO:
		w.bbo(e)
	case e.Kind == EventTrade:
		w.trade(e)
	case e.Kind == EventCancelled:
		w.outcome(e)
	case (e.Kind == EventAccepted || e.Kind == EventRested) && !e.AON && !e.Attributable && e.Auction == 0:
		w.terms(e)
	default:
		return nil, false
	}
	return w.close(), true
}

func (w *plainWriter) bbo(e *Event) {
	w.text(e.Symbol)
	w.anyNumber(int64(e.Bid))
	w.anyNumber(e.BidQty)
	w.anyNumber(int64(e.Ask))
	w.anyNumber(e.AskQty)
	w.anyFlag(e.BidPenny)
	w.anyFlag(e.AskPenny)
}

func (w *plainWriter) trade(e *Event) {
	w.number(e.Trade)
	w.text(e.Symbol)
	w.price(e.Price)
	w.number(e.Qty)
	w.anyText(e.BuyFirm)
	w.anyText(e.BuyID)
	w.anyText(e.SellFirm)
	w.anyText(e.SellID)
	w.anyCount(uint64(e.Rule))
	w.anyNumber(e.Auction)
}

func (w *plainWriter) outcome(e *Event) {
	w.text(e.Firm)
	w.text(e.ID)
	w.anyNumber(e.Qty)
	w.anyCount(uint64(e.Reason))
	w.anyText(e.Symbol)
	w.skip() // legs
	w.price(e.Price)
	w.anyCount(uint64(e.Against))
	w.anyCount(uint64(e.To))
	w.anyNumber(e.Auction)
}

func (w *plainWriter) terms(e *Event) {
	w.text(e.Firm)
	w.text(e.ID)
	w.anyCount(uint64(e.Origin))
	w.anyCount(uint64(e.Side))
	w.number(e.Qty)
	w.number(e.Leaves)
	w.price(e.Price)
	w.count(uint64(e.TIF))
	w.anyText(e.Symbol)
}

// appendPlain reports whether the reply is a first one with no error, and if so
// appends all of it that comes before the first event.
func (r *Reply) appendPlain(dst []byte) ([]byte, bool) {
	if r.Duplicate || r.Error != nil {
		return nil, false
	}
	w := openPlain(dst)
	w.anyCount(r.Seq)
	w.anyCount(r.Epoch)
	w.skip()
	w.skip()
	w.wrote(msgp.AppendArrayHeader(w.buf, uint32(len(r.Events))))
	return w.close(), true
}
