package protocol

import (
	"encoding/binary"
	"math"
	"slices"
)

// plainReply reads a first reply that has up to 15 events and no error, and
// returns its length or 0.
func (d *Decoder) plainReply(data []byte, reply *Reply) int {
	const replyFields = 5
	if len(data) == 0 || data[0] != packFixArray+replyFields {
		return 0
	}
	var r plainReader
	r.open(data, 1, nil)
	seq, epoch, duplicate, failed := r.integer(), r.integer(), r.there(), r.there()
	if duplicate || failed || r.gaveUp || r.at == len(data) || data[r.at]-packFixArray > 15 {
		return 0
	}
	events, rest := d.roomFor(int(data[r.at]-packFixArray)), data[r.at+1:]
	for i := range events {
		var err error
		if rest, err = d.Event(rest, &events[i]); err != nil {
			return 0
		}
	}
	*reply = Reply{Seq: uint64(seq), Epoch: uint64(epoch), Events: events}
	return len(data) - len(rest)
}

func (d *Decoder) roomFor(events int) []Event {
	switch {
	case events == 0:
		return nil
	case !d.recycling:
		return make([]Event, events)
	}
	start, end := len(d.events), len(d.events)+events
	d.events = slices.Grow(d.events, events)[:end]
	return d.events[start:end:end]
}

// plainEvent reads a market, a trade, or a simple order's terms or cancellation
// into a zero event, and returns its length or 0.
func (d *Decoder) plainEvent(data []byte, e *Event) int {
	if len(data) == 0 || data[0]-packFixArray > 15 {
		return 0
	}
	var r plainReader
	r.open(data, 1, &d.r.shared)
	e.Kind, e.Seq, e.I, e.At = EventKind(r.word(eventWords)), uint64(r.integer()), r.integer(), r.time()
	switch e.Kind {
	case EventBBO:
		e.Symbol = r.text(symbolText)
		e.Bid, e.BidQty, e.Ask, e.AskQty = r.price().Value, r.size().Value, r.price().Value, r.size().Value
		e.BidPenny, e.AskPenny = r.flag(), r.flag()
	case EventTrade:
		e.Trade, e.Symbol, e.Price, e.Qty = r.integer(), r.text(symbolText), r.price(), r.integer()
		e.BuyFirm, e.BuyID, e.SellFirm, e.SellID = r.anyText(firmText), r.anyID(), r.anyText(firmText), r.anyID()
		e.Rule, e.Auction = Rule(r.anyWord(ruleWords)), r.size().Value
	case EventCancelled:
		e.Firm, e.ID, e.Qty = r.text(firmText), r.id(), r.size().Value
		e.Reason, e.Symbol = Reason(r.anyWord(reasonWords)), r.anyText(symbolText)
	case EventAccepted, EventRested:
		e.Firm, e.ID, e.Origin, e.Side = r.text(firmText), r.id(), Origin(r.anyWord(originWords)), Side(r.anyWord(sideWords))
		e.Qty, e.Leaves, e.Price = r.integer(), r.integer(), r.price()
		e.TIF, e.Symbol = TIF(r.word(tifWords)), r.anyText(symbolText)
	default:
		return 0
	}
	if r.gaveUp || r.left > 0 {
		return 0
	}
	return r.at
}

func (r *plainReader) time() Time {
	const int64Code = 0xd3
	b := r.take()
	if len(b) < 9 || b[0] != int64Code || b[1] > math.MaxInt8 {
		r.gaveUp = true
		return 0
	}
	r.at += 9
	return Time(binary.BigEndian.Uint64(b[1:]))
}

func (r *plainReader) flag() bool {
	const trueCode = 0xc3
	if !r.there() {
		return false
	}
	if b := r.take(); len(b) > 0 && b[0] == trueCode {
		r.at++
	} else {
		r.gaveUp = true
	}
	return true
}

func (r *plainReader) anyText(kind *textKind) string {
	if !r.there() {
		return ""
	}
	return r.text(kind)
}

func (r *plainReader) anyID() string {
	if !r.there() {
		return ""
	}
	return r.id()
}

func (r *plainReader) anyWord(w words) uint8 {
	if !r.there() {
		return 0
	}
	return r.word(w)
}
