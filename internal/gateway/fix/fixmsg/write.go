package fixmsg

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/quickfixgo/quickfix"

	"strikebook/internal/sessions"
	"strikebook/protocol"
	"strikebook/state"
)

const timeLayout = "20060102-15:04:05.000"

// Writer writes one session's messages. All but a message's SendingTime follows
// from the replicated state, so every node writes the same.
//
// It does not use quickfixgo's builder, which sorts fields by tag. That would put
// some after a nested group, where quickfixgo's own parser loses them.
type Writer struct {
	Target string
	Epochs []state.EpochStart
	Out    []byte // the messages so far

	// Of the message in hand.
	number uint64
	now    time.Time
	first  time.Time // if it is a resend: when it was made
	again  bool
	body   []byte
}

// Write appends a message for the first time.
func (w *Writer) Write(number uint64, m *sessions.Message, now time.Time) {
	w.number, w.now, w.first = number, now, time.Time{}
	w.message(m)
}

// Rewrite appends a message as a possible duplicate.
func (w *Writer) Rewrite(number uint64, m *sessions.Message, now time.Time) {
	w.number, w.now, w.first = number, now, m.At.UTC()
	if w.first.After(now) { // the leader's clock may be ahead, and engines check
		w.first = now
	}
	w.message(m)
}

// GapFill appends a message that stands for those from number up to next.
func (w *Writer) GapFill(number, next uint64, now time.Time) {
	fill := notice(SequenceReset).with(tagGapFillFlag, "Y").with(tagNewSeqNo, digits(next))
	w.Rewrite(number, &sessions.Message{At: protocol.TimeOf(now), Notice: fill.String()}, now)
}

// Resendable reports whether a ResendRequest gets the message again. Session-level
// ones but rejects do not, nor does the news of an auction, which is over by then.
func Resendable(m *sessions.Message) bool {
	if m.Report != nil {
		return m.Report.Kind != sessions.AuctionStarted
	}
	msgType := parseRecord(m.Notice).get(tagMsgType)
	return msgType == Reject || !isSessionLevel(msgType)
}

func (w *Writer) message(m *sessions.Message) {
	if w.again = m.Again; m.Report != nil {
		w.report(m.Report, m.At)
	} else {
		w.notice(parseRecord(m.Notice))
	}
	w.Out = Seal(w.Out, w.body)
}

func (w *Writer) notice(r record) {
	w.header(cmp.Or(r.get(tagMsgType), Heartbeat))
	for _, key := range slices.Sorted(maps.Keys(r)) {
		if n, _ := strconv.Atoi(key); n > 0 && quickfix.Tag(n) != tagMsgType {
			w.text(quickfix.Tag(n), r[key][0])
		}
	}
}

func (w *Writer) header(msgType string) {
	w.body = w.body[:0]
	w.text(tagMsgType, msgType)
	w.text(tagSenderCompID, CompID)
	w.text(tagTargetCompID, w.Target)
	w.whole(tagMsgSeqNum, int64(w.number))
	w.time(tagSendingTime, w.now)
	if !w.first.IsZero() {
		w.text(tagPossDupFlag, "Y")
		w.time(tagOrigSendingTime, w.first)
	}
	if w.again {
		w.text(tagPossResend, "Y")
	}
}

func (w *Writer) open(tag quickfix.Tag) []byte {
	return append(strconv.AppendInt(w.body, int64(tag), 10), '=')
}

// text leaves an empty value out. No byte of a value can end its field.
func (w *Writer) text(tag quickfix.Tag, value string) {
	if value == "" {
		return
	}
	w.body = w.open(tag)
	for _, r := range value {
		if isUnprintable(r) {
			r = '?'
		}
		w.body = append(w.body, byte(r))
	}
	w.body = append(w.body, soh)
}

func (w *Writer) whole(tag quickfix.Tag, n int64) {
	w.body = append(strconv.AppendInt(w.open(tag), n, 10), soh)
}

func (w *Writer) price(tag quickfix.Tag, price protocol.Opt[protocol.Price]) {
	if price.Set {
		w.text(tag, price.Value.String())
	}
}

func (w *Writer) time(tag quickfix.Tag, at time.Time) {
	w.body = append(at.UTC().AppendFormat(w.open(tag), timeLayout), soh)
}

// place names an event as a feed's cursor does. The epoch keeps it apart from
// any that a restore lost.
func (w *Writer) place(seq uint64, i int64) string {
	at := protocol.Cursor{Epoch: 1, Seq: seq, I: i}
	for _, start := range w.Epochs {
		if start.After < seq {
			at.Epoch = start.Epoch
		}
	}
	return at.String()
}
