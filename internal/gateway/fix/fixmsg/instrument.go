package fixmsg

import (
	"fmt"
	"strings"
	"time"

	"github.com/quickfixgo/quickfix"

	"strikebook/protocol"
)

// instrumentTags are the tags that name an instrument, or a leg's.
type instrumentTags struct {
	symbol, cfi, kind, month, date, day, right, strike quickfix.Tag
}

var (
	ownTags = instrumentTags{tagSymbol, tagCFICode, tagSecurityType, tagMaturityMonthYear, tagMaturityDate, tagMaturityDay, tagPutOrCall, tagStrikePrice}
	legTags = instrumentTags{tagLegSymbol, tagLegCFICode, tagLegSecurityType, tagLegMaturityMonthYear, tagLegMaturityDate, 0, tagLegPutOrCall, tagLegStrikePrice}
)

// symbol reads an OSI symbol, a root with an option's terms, or a stock's root.
// Whatever is given twice must agree: a slip must never turn an option into the
// stock, or into another series.
func (f fields) symbol(tags instrumentTags) string {
	in, err := protocol.ParseSymbol(f.text(tags.symbol))
	if err != nil {
		f.wrong(tags.symbol, "is wrong: %v", err)
		return ""
	}
	if f.Has(tags.date) {
		agree(f, tags.date, &in.Expiry, f.date(tags.date, f.text(tags.date)))
	}
	f.maturityMonth(tags, &in.Expiry)
	if f.Has(tags.right) {
		agree(f, tags.right, &in.Right, rights.value(f.text(tags.right)))
	}
	cfi := f.text(tags.cfi)
	if strings.HasPrefix(cfi, "OC") {
		agree(f, tags.cfi, &in.Right, protocol.Call)
	} else if strings.HasPrefix(cfi, "OP") {
		agree(f, tags.cfi, &in.Right, protocol.Put)
	}
	if f.Has(tags.strike) {
		agree(f, tags.strike, &in.Strike, f.strike(tags.strike))
	}
	f.checkKind(tags, in)
	return in.String()
}

func agree[T comparable](f fields, tag quickfix.Tag, known *T, given T) {
	if *known != *new(T) && *known != given {
		f.wrong(tag, "disagrees with the instrument's other tags")
	}
	*known = given
}

func (f fields) checkKind(tags instrumentTags, in protocol.Instrument) {
	kind, cfi := f.text(tags.kind), f.text(tags.cfi)
	option := in != protocol.Instrument{Class: in.Class} || kind == "OPT" || strings.HasPrefix(cfi, "O") || f.Has(tags.day)
	const why = "to name an option by its root"
	switch {
	case kind == "MLEG" || kind == "CS" && option:
		f.wrong(tags.kind, "disagrees with the instrument's other tags")
	case cfi != "" && option != strings.HasPrefix(cfi, "O"):
		f.wrong(tags.cfi, "disagrees with the instrument's other tags")
	case !option:
	case in.Expiry == 0:
		f.need(tags.date, "or "+nameOf(tags.month)+" is, "+why)
	case in.Right == 0:
		f.need(tags.right, why)
	case in.Strike == 0:
		f.need(tags.strike, why)
	}
}

// maturityMonth reads YYYYMMDD, or YYYYMM with or without a day of its own. A
// month alone means its standard expiry, unless another tag gives the day.
func (f fields) maturityMonth(tags instrumentTags, expiry *protocol.Date) {
	text := f.text(tags.month)
	if f.Has(tags.day) {
		f.need(tags.month, "with "+nameOf(tags.day))
		text += fmt.Sprintf("%02d", f.count(tags.day))
	}
	switch {
	case !f.Has(tags.month):
	case len(text) != len("200601"):
		agree(f, tags.month, expiry, f.date(tags.month, text))
	case *expiry == 0:
		*expiry = thirdFriday(f.date(tags.month, text+"01"))
	case strings.ReplaceAll(expiry.String(), "-", "")[:len(text)] != text:
		f.wrong(tags.month, "disagrees with the instrument's other tags")
	}
}

func (f fields) date(tag quickfix.Tag, text string) protocol.Date {
	day, err := time.Parse("20060102", text)
	if err != nil || day.Year()/100 != 20 { // an OSI symbol has two digits of year
		f.wrong(tag, "must give a date from 2000 to 2099")
		return 0
	}
	return protocol.TimeOf(day).Date()
}

// strike reads thousandths of a dollar, of which an OSI symbol has eight digits.
func (f fields) strike(tag quickfix.Tag) int64 {
	var tenThousandths protocol.Multiplier
	if err := tenThousandths.UnmarshalText([]byte(f.text(tag))); err != nil || tenThousandths%10 != 0 || tenThousandths <= 0 || tenThousandths >= 1e9 {
		f.wrong(tag, "must be from 0.001 to 99999.999")
		return 0
	}
	return int64(tenThousandths / 10)
}

// thirdFriday takes the first day of a month. Day 1 of the calendar was a Friday.
func thirdFriday(first protocol.Date) protocol.Date { return first + 14 + (7-(first-1)%7)%7 }
