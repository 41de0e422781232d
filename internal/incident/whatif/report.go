package whatif

import (
	"encoding/json"
	"fmt"
	"slices"

	"strikebook/internal/cli"
	"strikebook/internal/incident/document"
	"strikebook/protocol"
)

// Report says what the changes would have done.
type Report struct {
	Changes []Change `json:"changes"`
	// First and Last are the real seqs that were compared.
	First uint64 `json:"first_seq"`
	Last  uint64 `json:"last_seq"`
	// CutShort says that the comparison ended early, with too much changed.
	CutShort bool `json:"cut_short,omitempty"`
	// RanOut says that auctions still ran at Last, and were left to end on their timers.
	RanOut bool `json:"ran_out,omitempty"`

	Firms []Firm `json:"firms"`
	Fills []Fill `json:"fills"`
	// Refusals are the first few of RefusalsChanged.
	Refusals        []Refusal `json:"refusals"`
	RefusalsChanged int       `json:"refusals_changed"`
}

// Change is a command that was added before Seq, dropped, or replaced with another.
type Change struct {
	Seq     uint64          `json:"seq"`
	Action  string          `json:"action"`
	Command json.RawMessage `json:"command"`
}

// Fill is what one order or quote got at one price, in the commands where that
// differs. A complex order has no Side: its legs and net price are in its own terms.
type Fill struct {
	Seq        uint64         `json:"seq"` // the first such command
	Firm       string         `json:"firm"`
	ID         string         `json:"id"`
	Instrument string         `json:"instrument"`
	Side       protocol.Side  `json:"side,omitzero"`
	Price      protocol.Price `json:"price"`
	Was        int64          `json:"was"`
	WouldBe    int64          `json:"would_be"`
}

// Firm is how much more, or less, a firm would have traded.
type Firm struct {
	Firm      string `json:"firm"`
	Fills     int    `json:"fills"`
	Contracts int64  `json:"contracts"`
	Shares    int64  `json:"shares"`
}

// Refusal is a command that only one of the two histories refuses.
type Refusal struct {
	Seq     uint64 `json:"seq"`
	Type    string `json:"type"`
	Firm    string `json:"firm,omitempty"`
	ID      string `json:"id,omitempty"`
	Refused bool   `json:"would_be_refused"`
	Why     string `json:"why"`
}

// Document lays the report out.
func (r Report) Document() *document.Document {
	d := &document.Document{Title: fmt.Sprintf("No fill would change, from seq %d to %d.", r.First, max(r.First, r.Last))}
	if len(r.Fills) > 0 {
		d.Title = fmt.Sprintf("%s of %s would change, from seq %d to %d.", cli.Plural(len(r.Fills), "fill"), cli.Plural(len(r.Firms), "firm"), r.First, max(r.First, r.Last))
	}
	changes := d.Section("The change").Table("", ">Seq", "Do", "Command")
	for _, c := range r.Changes {
		changes.Row(c.Seq, c.Action, string(c.Command))
	}
	if len(r.Fills) > 0 {
		r.tellFills(d)
	}
	if r.RefusalsChanged > 0 {
		r.tellRefusals(d.Section("Commands that would be answered differently"))
	}
	s := d.Section("")
	if r.CutShort {
		s.Say("The comparison stopped at seq %d, because so much had changed.", r.Last)
	}
	if r.RanOut {
		s.Say("Auctions that still ran at seq %d were left to end on their timers, in both histories.", r.Last)
	}
	s.Say("Later commands were sent as they really were, though their senders might have acted otherwise.")
	return d
}

func (r Report) tellFills(d *document.Document) {
	const most = 100
	firms := d.Section("By firm").Table("", "Firm", ">Fills changed", ">Contracts", ">Shares")
	for _, f := range r.Firms {
		row := firms.Row(f.Firm, f.Fills, fmt.Sprintf("%+d", f.Contracts))
		if f.Shares != 0 {
			row.Cells[3] = fmt.Sprintf("%+d", f.Shares)
		}
	}
	s := d.Section("By order")
	fills := s.Table("", ">Seq", "Firm", "Id", "Side", ">Price", ">Was", ">Would be", ">Change", "Instrument")
	for _, f := range r.Fills[:min(most, len(r.Fills))] {
		fills.Row(f.Seq, f.Firm, f.ID, f.Side, f.Price, f.Was, f.WouldBe, fmt.Sprintf("%+d", f.WouldBe-f.Was), f.Instrument)
	}
	if slices.ContainsFunc(r.Fills, func(f Fill) bool { return f.Side == 0 }) {
		s.Say("Complex fills are in each order's own terms, so a seller has the strategy's legs and price reversed.")
	}
	if len(r.Fills) > most {
		s.Say("These are the first %d; --json gives them all.", most)
	}
}

func (r Report) tellRefusals(s *document.Section) {
	t := s.Table("", ">Seq", "Command", "Firm", "Id", "Answer")
	for _, c := range r.Refusals {
		answer := "would be taken; it was refused: "
		if c.Refused {
			answer = "would be refused: "
		}
		t.Row(c.Seq, c.Type, c.Firm, c.ID, answer+c.Why)
	}
	if more := r.RefusalsChanged - len(r.Refusals); more > 0 {
		s.Say("And %s more.", cli.Count(more))
	}
}
