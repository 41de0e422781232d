package fixmsg

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/quickfixgo/quickfix"

	"strikebook/protocol"
)

// maxEchoLen bounds a text that comes back to the firm, such as an account.
const maxEchoLen = 32

// fields reads the header, the body or one entry of a group. A fault gives the
// zero value and is recorded, so that a translation can be written straight through.
type fields struct {
	*quickfix.FieldMap
	in *Inbound
}

func (f fields) refuse(business bool, reason int, tag quickfix.Tag, format string, args ...any) {
	if f.in.Fault == nil {
		f.in.Fault = &Fault{Business: business, Reason: reason, Tag: tag, Text: nameOf(tag) + " " + fmt.Sprintf(format, args...)}
	}
}

// wrong records a value that the tag cannot have.
func (f fields) wrong(tag quickfix.Tag, format string, args ...any) {
	f.refuse(false, valueIncorrect, tag, format, args...)
}

// need records that a tag is missing which other tags call for.
func (f fields) need(tag quickfix.Tag, why string) {
	if !f.Has(tag) {
		f.refuse(true, conditionallyRequired, tag, "is required %s", why)
	}
}

func (f fields) text(tag quickfix.Tag) string {
	if !f.Has(tag) {
		return ""
	}
	value, _ := f.GetString(tag)
	return value
}

func (f fields) flag(tag quickfix.Tag) bool { return f.text(tag) == "Y" }

// printable reads a text of at most limit printable ASCII characters.
func (f fields) printable(tag quickfix.Tag, limit int) string {
	value := f.text(tag)
	if len(value) > limit || strings.ContainsFunc(value, isUnprintable) {
		f.wrong(tag, "must be 1 to %d printable ASCII characters", limit)
		return ""
	}
	return value
}

func isUnprintable(r rune) bool { return r < ' ' || r > '~' }

func (f fields) id(tag quickfix.Tag) string { return f.printable(tag, protocol.MaxIDLen) }

// count reads a sequence number or the like, or 0 if there is none.
func (f fields) count(tag quickfix.Tag) uint64 {
	n, err := strconv.ParseUint(f.text(tag), 10, 48)
	if err != nil {
		if f.Has(tag) {
			f.wrong(tag, "must be a whole number, and not negative")
		}
		return 0
	}
	return n
}

// qty reads a whole number, which FIX may write with a fraction of zeros.
func (f fields) qty(tag quickfix.Tag) protocol.Opt[int64] {
	if !f.Has(tag) {
		return protocol.Opt[int64]{}
	}
	whole, fraction, _ := strings.Cut(f.text(tag), ".")
	n, err := strconv.ParseInt(whole, 10, 64)
	if err != nil || strings.Trim(fraction, "0") != "" {
		f.wrong(tag, "must be a whole number of at most 18 digits")
	}
	return protocol.Some(n)
}

func (f fields) price(tag quickfix.Tag) protocol.Opt[protocol.Price] {
	if !f.Has(tag) {
		return protocol.Opt[protocol.Price]{}
	}
	price, err := protocol.ParsePrice(f.text(tag))
	if err != nil {
		f.wrong(tag, "must be whole cents: %v", err)
	}
	return protocol.Some(price)
}

func (f fields) time(tag quickfix.Tag) time.Time {
	at, _ := f.GetTime(tag) // the validator has checked its form
	return at
}

// parsed reads a tag through one of protocol's parsers.
func (f fields) parsed(tag quickfix.Tag, parse func(string) (string, error)) string {
	if !f.Has(tag) {
		return ""
	}
	value, err := parse(f.text(tag))
	if err != nil {
		f.wrong(tag, "is wrong: %v", err)
	}
	return value
}

// entries reads a repeating group. The path leads to it from the body.
func (f fields) entries(path ...quickfix.Tag) []fields {
	tag := path[len(path)-1]
	if !f.Has(tag) {
		return nil
	}
	group := Group(f.in.Type, path...)
	if err := f.GetGroup(group); err != nil {
		f.refuse(false, groupOutOfOrder, tag, "does not hold as many entries as it says, with their fields in the dictionary's order")
		return nil
	}
	entries := make([]fields, group.Len())
	for i := range entries {
		entries[i] = fields{&group.Get(i).FieldMap, f.in}
	}
	return entries
}

// A record is some fields as the journal keeps them for the door: a notice, or
// the memo of what reports are to echo. It is written as a URL's query is, which
// keeps it printable whatever the firm sent.
type record url.Values

func parseRecord(text string) record {
	values, _ := url.ParseQuery(text) // it leaves out what it cannot read
	return record(values)
}

func (r record) get(tag quickfix.Tag) string { return url.Values(r).Get(strconv.Itoa(int(tag))) }

// with sets a field, unless its value is empty.
func (r record) with(tag quickfix.Tag, value string) record {
	if value != "" {
		url.Values(r).Set(strconv.Itoa(int(tag)), value)
	}
	return r
}

func (r record) String() string { return url.Values(r).Encode() }

// echo returns those of the tags that are there, for reports to repeat.
func (f fields) echo(tags ...quickfix.Tag) record {
	memo := record{}
	for _, tag := range tags {
		memo.with(tag, f.printable(tag, maxEchoLen))
	}
	return memo
}

// require is for a group's entry, whose last required tags the validator misses
// when another entry follows.
func (f fields) require(tag quickfix.Tag) {
	if !f.Has(tag) {
		f.refuse(false, requiredMissing, tag, "is required in each entry of its group")
	}
}
