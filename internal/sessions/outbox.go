package sessions

import (
	"slices"

	"strikebook/protocol"
)

// An outbox holds what a session was told, and what it has yet to be told.
type outbox struct {
	Kept    []Message // numbered; the last has the number Out
	Waiting []Message // made while the firm was away
	Out     uint64
	Read    uint64 // the firm has read through this number
	Lost    int64  // reports dropped unread, of which the firm has not been told

	keptWeight, waitingWeight int
}

func (b *outbox) weight() int { return b.keptWeight + b.waitingWeight }

// first returns the number of Kept[0].
func (b *outbox) first() uint64 { return b.Out + 1 - uint64(len(b.Kept)) }

// number gives a message the next outgoing number.
func (b *outbox) number(m Message) {
	b.Kept = append(b.Kept, m)
	b.Out++
	b.keptWeight += m.weight()
	for b.keptWeight > maxUnread || b.keptWeight > keptRead && b.first() <= b.Read {
		b.dropKept()
	}
}

// hold keeps a message for the next logon.
func (b *outbox) hold(m Message) {
	b.Waiting = append(b.Waiting, m)
	for b.waitingWeight += m.weight(); b.waitingWeight > maxWaiting; {
		b.dropWaiting()
	}
}

func (b *outbox) dropKept() {
	if b.first() > b.Read && b.Kept[0].lasting() {
		b.Lost++
	}
	b.keptWeight -= b.Kept[0].weight()
	b.Kept = b.Kept[1:]
}

func (b *outbox) dropWaiting() {
	b.Lost++
	b.waitingWeight -= b.Waiting[0].weight()
	b.Waiting = b.Waiting[1:]
}

// spare returns how many of the kept messages the firm has read.
func (b *outbox) spare() int { return int(max(b.Read+1, b.first()) - b.first()) }

// shedSpare drops the older half of those.
func (b *outbox) shedSpare() {
	count := b.spare() / 2
	for range count {
		b.dropKept()
	}
	if count >= len(b.Kept)/8 { // else copying costs more than the memory is worth
		b.Kept = slices.Clone(b.Kept)
	}
}

// shed drops the oldest eighth of the messages, and lets go of their memory.
func (b *outbox) shed() {
	for goal := b.weight() * 7 / 8; b.weight() > goal; {
		if len(b.Kept) > 0 {
			b.dropKept()
		} else {
			b.dropWaiting()
		}
	}
	b.Kept, b.Waiting = slices.Clone(b.Kept), slices.Clone(b.Waiting)
}

// restart makes after+1 the next number. The firm can no longer ask for what it
// missed under the old ones, so whatever it may have missed is queued again.
func (b *outbox) restart(after uint64) {
	old := *b
	*b = outbox{Out: after, Read: after, Lost: old.Lost}
	for i, m := range old.Kept {
		if old.first()+uint64(i) > old.Read && m.lasting() {
			m.Again = true
			b.hold(m)
		}
	}
	for _, m := range old.Waiting {
		b.hold(m)
	}
}

// release numbers all that was waiting, after a word on any that was lost.
func (b *outbox) release(seq uint64, at protocol.Time) {
	waiting, lost := b.Waiting, b.Lost
	b.Waiting, b.waitingWeight, b.Lost = nil, 0, 0
	if lost > 0 {
		b.number(Message{At: at, Report: &Report{Kind: ReportsLost, Seq: seq, Qty: lost}})
	}
	for _, m := range waiting {
		b.number(m)
	}
}
