package fix

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"strikebook/internal/gateway/fix/fixmsg"
)

const (
	// receiptPrefix starts the id of a TestRequest that asks for a receipt. A
	// firm takes messages in order, so its answer shows that it has read those before.
	receiptPrefix = "READ-"
	// receiptEvery is how many messages may go unconfirmed within one heartbeat interval.
	receiptEvery = 8192
	// idleReceiptEvery is how many may where none is a report. Unconfirmed
	// heartbeats would take the room of other sessions' reports.
	idleReceiptEvery = 64

	gapPatience = 2 * time.Second
	gapAttempts = 5
)

// A pulse is what a dialogue does by the clock: heartbeats, receipts, and
// noticing a silent firm. Times count from the logon.
type pulse struct {
	beatAt    time.Duration // when it last queued a Heartbeat or a TestRequest
	testedFor time.Duration // the start of the silence that it has sent a TestRequest about
	testedAt  time.Duration

	read      uint64 // the firm has read through this number
	receiptAt time.Duration
	receiptOf uint64
	settled   bool // the firm has shown that it accepted the logon
	// Until the firm has confirmed this number it may have a gap open, behind
	// which an engine holds messages back and forgets them when it logs out.
	gapBelow uint64
}

func (d *dialogue) tickInterval() time.Duration {
	return min(d.terms.Interval/10, 250*time.Millisecond)
}

func (d *dialogue) tick() error {
	now, interval, p := d.elapsed(), d.terms.Interval, &d.pulse
	// Time that the reader spent held up by this node is not the firm's silence.
	var silence time.Duration
	listening := time.Duration(d.listening.Load())
	if listening > 0 {
		silence = now - listening
	}
	grace := interval + max(interval/5, 500*time.Millisecond)
	due := interval - 2*d.tickInterval() // a heartbeat must be committed before it is sent
	reported := d.reported.Load()
	unconfirmed := reported > p.read || d.written.Load() >= p.read+idleReceiptEvery
	switch {
	case silence >= 2*grace && p.testedFor == listening && now-p.testedAt >= grace: // a node that stalled must still ask first
		return fmt.Errorf("no message came for %s, nor an answer to a TestRequest", 2*grace)
	case silence >= grace && p.testedFor != listening:
		p.testedFor, p.testedAt = listening, now
		d.askForReceipt(now)
	case unconfirmed && now-p.receiptAt >= due, reported >= max(p.read, p.receiptOf)+receiptEvery:
		d.askForReceipt(now)
	case now-max(p.beatAt, time.Duration(d.wroteAt.Load())) >= due:
		p.beatAt = now
		d.say(fixmsg.HeartbeatNotice(""))
	}
	return d.chaseGap(now)
}

func (d *dialogue) askForReceipt(now time.Duration) {
	p := &d.pulse
	p.beatAt, p.receiptAt, p.receiptOf = now, now, max(d.written.Load(), d.reported.Load())
	d.say(fixmsg.TestNotice(receiptPrefix + strconv.FormatUint(p.receiptOf, 10)))
}

func (d *dialogue) heard(heartbeat *fixmsg.Inbound) {
	d.pulse.settled = d.pulse.settled || heartbeat.Bytes > 0 && !heartbeat.PossDup
	if number, ok := strings.CutPrefix(heartbeat.TestID, receiptPrefix); ok {
		if n, err := strconv.ParseUint(number, 10, 64); err == nil && n <= d.pulse.receiptOf {
			d.pulse.read = max(d.pulse.read, n)
		}
	}
}

// loggedOut takes a Logout as a receipt, since a firm reads on until the answer.
// One that complains right after the logon is none, nor is one that may leave a gap.
func (d *dialogue) loggedOut(logout *fixmsg.Inbound) {
	if p := &d.pulse; p.read >= p.gapBelow && (p.settled || logout.Text == "") {
		p.read = max(p.read, d.written.Load())
	}
}

// chaseGap asks again for messages that have stopped coming.
func (d *dialogue) chaseGap(now time.Duration) error {
	switch g := &d.gap; {
	case !g.open(d.next):
	case g.askedFrom != d.next:
		g.askedAt, g.askedFrom, g.unheeded = now, d.next, 0
	case now-g.askedAt < gapPatience || d.listening.Load() == 0:
	case g.unheeded == gapAttempts:
		return fmt.Errorf("message %d did not come, though it was asked for %d times", d.next, gapAttempts)
	default:
		g.unheeded++
		d.askAgain()
	}
	return nil
}
