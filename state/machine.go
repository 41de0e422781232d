// Package state is the replicated state machine: a pure function of the
// journal. The live cluster, recovery and replay all run the same Machine.
//
// Around the exchange's rules it keeps what replication needs: sequence
// numbers, a clock that never goes back, exactly-once streams, firms'
// sessions, epochs, the rules version, and a chain hash over every command and event.
//
// A simulation needs [New], [Machine.Apply] and the views of [Machine.Exchange];
// [Machine.Capture] and [Load] save and fork it. The rest serves a node or a replay.
package state

import (
	"slices"

	"github.com/cespare/xxhash/v2"

	"strikebook/internal/sessions"
	"strikebook/matching"
	"strikebook/protocol"
)

// Machine applies commands, one at a time. It is not safe for concurrent use.
type Machine struct {
	seq      uint64
	now      protocol.Time
	epochs   []EpochStart
	chain    chain
	streams  streams
	sessions sessions.Table
	exchange *matching.Exchange

	// Scratch, reused from one command to the next.
	packed  []byte
	events  []protocol.Event
	ahead   readAhead
	applied Applied
}

// EpochStart says where an epoch began. A restore or a forced recovery begins
// one, because the numbers after its last surviving seq are used again.
type EpochStart struct {
	Epoch uint64
	After uint64 // the last seq that it kept of the epoch before
}

// Applied is what became of one command. It, and all that it points to, holds
// only until the machine's next command.
type Applied struct {
	Command *protocol.Command
	At      protocol.Time // the clock after the command
	Reply   protocol.Reply
	// Print is a fingerprint of this one command and its events. Where two
	// chain hashes differ, prints tell at which seq.
	Print uint32
	// Packed is the events as msgpack if the machine has kept them for a
	// repeat, and otherwise empty.
	Packed []byte
}

// TookSeq reports whether the command entered history. A repeat, a conflict
// and a gap do not.
func (a *Applied) TookSeq() bool { return !a.Reply.Duplicate && a.Reply.Error == nil }

// New returns the machine of a new exchange.
func New() *Machine {
	return &Machine{
		epochs:   []EpochStart{{Epoch: 1}},
		chain:    newChain(),
		exchange: matching.New(),
	}
}

// Apply applies a valid command at the given time, or at the machine's own if
// that is later. The reply's events hold until the next command.
func (m *Machine) Apply(at protocol.Time, c *protocol.Command) protocol.Reply {
	m.packed = c.AppendPack(m.packed[:0])
	return m.apply(at, c, m.packed).Reply
}

// apply takes c together with its msgpack form, which is what gets hashed.
func (m *Machine) apply(at protocol.Time, c *protocol.Command, packed []byte) *Applied {
	a := &m.applied
	// Field by field: copying a struct that was only just filled stalls the processor.
	*a = Applied{}
	a.Command, a.At = c, m.now
	now := max(m.now, min(at, protocol.MaxTime))
	var (
		s      *stream
		digest uint64
	)
	if c.Stream != "" {
		digest = digestAsSent(c, packed)
		if s = m.streams.admit(c, digest, &a.Reply); s == nil {
			a.Reply.Epoch = m.Epoch()
			return a
		}
	} else if c.Via != nil {
		if reply, admitted := m.sessions.Admit(c, now); !admitted {
			a.Reply = reply
			a.Reply.Epoch = m.Epoch()
			return a
		}
	}

	m.seq++
	m.now, a.At = now, now
	a.Reply.Seq, a.Reply.Epoch, a.Reply.Events = m.seq, m.Epoch(), m.execute(c)
	a.Print = m.chain.add(m.now, subjectOf(c.Body), packed, a.Reply.Events)
	if s != nil {
		m.streams.advance(s, m.now, digest, &a.Reply)
		a.Packed = m.streams.window.scratch
	}
	if c.Via != nil || m.sessions.InUse() {
		m.sessions.Report(m.exchange, m.seq, m.now, c, a.Reply.Events)
	}
	m.streams.expire(m.now)
	return a
}

// digestAsSent leaves out a recovery's mark. The sender of a command that
// crashed the cluster had no answer, and will repeat it as it was.
func digestAsSent(c *protocol.Command, packed []byte) uint64 {
	if c.Voided {
		sent := *c
		sent.Voided = false
		packed = sent.AppendPack(nil)
	}
	return xxhash.Sum64(packed)
}

// Seq returns the number of the last command, from 1. If Apply panics, it is
// the number of the command that did it.
func (m *Machine) Seq() uint64 { return m.seq }

// Time returns the clock: the time of the last command.
func (m *Machine) Time() protocol.Time { return m.now }

// Hash returns the chain hash at Seq.
func (m *Machine) Hash() Hash { return m.chain.sum() }

// Epoch returns the current epoch, from 1.
func (m *Machine) Epoch() uint64 { return m.epochs[len(m.epochs)-1].Epoch }

// Epochs returns where each epoch began, oldest first.
func (m *Machine) Epochs() []EpochStart { return slices.Clone(m.epochs) }

// Rules returns the rules version in force.
func (m *Machine) Rules() int64 { return m.exchange.Rules() }

// NextTimer returns the earliest deadline that a command would fire, if any.
func (m *Machine) NextTimer() (protocol.Time, bool) { return m.exchange.NextTimer() }

// StreamPosition returns the last n of a sender's stream, or 0 if there is none.
func (m *Machine) StreamPosition(sender, name string) uint64 {
	if s := m.streams.byKey[streamKey{sender, name}]; s != nil {
		return s.n
	}
	return 0
}

// Sessions returns the firms' sessions, for the FIX door to read.
func (m *Machine) Sessions() *sessions.Table { return &m.sessions }

// Exchange returns the exchange, for its views. Apply nothing to it directly.
func (m *Machine) Exchange() *matching.Exchange { return m.exchange }

// ForgetReplies stops the machine from keeping replies for repeats, which is
// work that a replay can do without. Events, hashes and digests are unchanged.
func (m *Machine) ForgetReplies() {
	m.streams.window.dropThrough(m.seq)
	m.streams.window.off, m.streams.window.scratch = true, nil
}
