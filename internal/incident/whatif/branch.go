// Package whatif runs a changed history beside the real one, and tells whose
// fills differ.
//
// Every later command is sent as it really was. Firms that saw a different
// market would have acted differently, so the answer is the better the nearer
// it stays to the change.
package whatif

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"strikebook/internal/cli"
	"strikebook/protocol"
	"strikebook/state"
)

// Changes is how the other history differs from the real one.
type Changes struct {
	// Added go just before the command AddBefore, at AddAt or, if that is
	// earlier, at the time of the command before.
	Added     []protocol.Command
	AddBefore uint64
	AddAt     protocol.Time

	Drops []uint64
	Edits []Edit
}

// Span returns the first seq that the changes touch, and the last that history
// must hold for them to be made. A command can be added after the last of all.
func (c *Changes) Span() (first, last uint64) {
	first = math.MaxUint64
	if len(c.Added) > 0 {
		first, last = c.AddBefore, c.AddBefore-1
	}
	for _, seq := range c.Drops {
		first, last = min(first, seq), max(last, seq)
	}
	for _, e := range c.Edits {
		first, last = min(first, e.Seq), max(last, e.Seq)
	}
	return first, last
}

// Branch is the other history. It follows the real one command by command.
type Branch struct {
	changes  Changes
	real     *state.Machine
	other    *state.Machine
	auctions auctionNumbers
	ledger   ledger
	report   Report
}

// Fork starts a branch from a machine that stands just before the first change.
func Fork(real *state.Machine, changes Changes) (*Branch, error) {
	var image bytes.Buffer
	if _, err := real.Capture().WriteTo(&image); err != nil {
		return nil, err
	}
	other, err := state.LoadForReplay(&image)
	if err != nil {
		return nil, err
	}
	b := &Branch{changes: changes, real: real, other: other, report: Report{First: real.Seq() + 1, Last: real.Seq(), Refusals: []Refusal{}}}
	b.auctions.begin(real.Exchange().Auctions(false).Auctions)
	return b, nil
}

// Follow takes a command that the real machine has just applied. It returns
// false once more has changed than a report can hold.
func (b *Branch) Follow(a *state.Applied) (more bool, err error) {
	seq := a.Reply.Seq
	if err := b.addBefore(seq); err != nil {
		return false, err
	}
	command, err := b.changed(a)
	if err != nil {
		return false, err
	}
	b.ledger.note(was, a.Reply.Events)
	b.auctions.note(was, a.Reply.Events)
	if slices.Contains(b.changes.Drops, seq) {
		b.tell(seq, "drop", a.Command)
		// Its timers fire all the same. Voided, it still takes its number on its stream.
		if !command.Voided {
			b.apply(a.At, &protocol.Command{Body: &protocol.Tick{}})
		}
		command.Voided = true
		b.apply(a.At, &command)
	} else {
		b.compareRefusals(a, &command, b.apply(a.At, &command))
	}
	b.ledger.settle(seq)
	b.report.Last, b.report.CutShort = seq, b.ledger.full()
	return !b.report.CutShort, nil
}

func (b *Branch) apply(at protocol.Time, c *protocol.Command) protocol.Reply {
	reply := b.other.Apply(at, c)
	b.ledger.note(wouldBe, reply.Events)
	b.auctions.note(wouldBe, reply.Events)
	return reply
}

func (b *Branch) addBefore(seq uint64) error {
	if seq != b.changes.AddBefore {
		return nil
	}
	for _, c := range b.changes.Added {
		if class, ok := c.Body.(*protocol.Class); ok {
			// A misspelt class would be created, and nothing would seem to change.
			if _, err := b.other.Exchange().Settings(class.Class, false); err != nil {
				return cli.Usagef("there is no class %s before seq %d", class.Class, seq)
			}
		}
		b.tell(seq, "add", &c)
		c.Stream, c.N, c.Via = "", 0, nil
		reply := b.apply(b.changes.AddAt, &c)
		if refusal := reply.Rejection(); refusal != nil {
			return cli.Usagef("the exchange would refuse the added %s command: %s (%s)", c.Type(), refusal.Message, refusal.Code)
		}
	}
	return nil
}

// changed returns a command as the other history has it.
func (b *Branch) changed(a *state.Applied) (command protocol.Command, err error) {
	command = *a.Command
	edited := false
	for _, e := range b.changes.Edits {
		if e.Seq != a.Reply.Seq {
			continue
		}
		if command, err = withField(&command, e.Field, e.Value); err != nil {
			return command, cli.Usagef("seq %d, a %s command: %w", e.Seq, a.Command.Type(), err)
		}
		edited = true
	}
	if edited {
		b.tell(a.Reply.Seq, "replace", a.Command)
		b.tell(a.Reply.Seq, "with", &command)
	}
	b.auctions.renumber(&command)
	return command, nil
}

func (b *Branch) tell(seq uint64, action string, c *protocol.Command) {
	bare := protocol.Command{Body: c.Body, Unfit: c.Unfit}
	b.report.Changes = append(b.report.Changes, Change{Seq: seq, Action: action, Command: bare.AppendJSON(nil)})
}

// compareRefusals compares the answers to a real command and to the one sent in its place.
func (b *Branch) compareRefusals(a *state.Applied, sent *protocol.Command, other protocol.Reply) {
	const mostListed = 20
	before, after := a.Reply.Rejection(), other.Rejection()
	if (before == nil) == (after == nil && other.Error == nil) {
		return
	}
	if b.report.RefusalsChanged++; len(b.report.Refusals) == mostListed {
		return
	}
	r := Refusal{Seq: a.Reply.Seq, Type: a.Command.Type(), Refused: before == nil}
	r.Firm, r.ID = a.Command.Owner()
	switch {
	case before != nil:
		r.Why = fmt.Sprintf("%s (%s)", before.Message, before.Code)
	case after != nil && lostItsAuction(sent): // the engine's message would name auction 0
		r.Why = fmt.Sprintf("its auction would not be running (%s)", after.Code)
	case after != nil:
		r.Why = fmt.Sprintf("%s (%s)", after.Message, after.Code)
	default:
		r.Why = fmt.Sprintf("%s (%s)", other.Error.Message, other.Error.Code)
	}
	b.report.Refusals = append(b.report.Refusals, r)
}

// Finish lets the auctions that still run in either history end on their
// timers, so that a fill which would only come later does not count as lost.
// It uses up the real machine.
func (b *Branch) Finish() (Report, error) {
	if err := b.addBefore(b.report.Last + 1); err != nil {
		return Report{}, err
	}
	for _, side := range []struct {
		history
		machine *state.Machine
	}{{was, b.real}, {wouldBe, b.other}} {
		for due, ok := side.machine.NextTimer(); ok && side.machine.Time() < protocol.MaxTime; due, ok = side.machine.NextTimer() {
			b.ledger.note(side.history, side.machine.Apply(due, &protocol.Command{Body: &protocol.Tick{}}).Events)
			b.report.RanOut = true
		}
	}
	b.ledger.settle(b.report.Last)
	b.report.Fills, b.report.Firms = b.ledger.fills(), b.ledger.firms()
	return b.report, nil
}
