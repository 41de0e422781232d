// Package story puts the matching engine's notes and events together into an
// account of one auction or one order, and lays it out for people.
//
// It decides what is relevant and how to word it. It never works out why
// something happened: every reason and every figure of an allocation is the
// engine's own.
package story

import (
	"fmt"
	"iter"
	"strings"

	"strikebook/internal/cli"
	"strikebook/internal/explain"
	"strikebook/internal/history"
	"strikebook/internal/incident/document"
	"strikebook/matching"
	"strikebook/protocol"
	"strikebook/state"
)

// Step is one applied command, with the notes that the engine made on it.
type Step struct {
	*state.Applied
	Notes []explain.Note
	// Exchange is as the command left it.
	Exchange *matching.Exchange
}

// inOrder gives the step's notes and events as they came about. One of each pair is nil.
func (s *Step) inOrder() iter.Seq2[*explain.Note, *protocol.Event] {
	return func(yield func(*explain.Note, *protocol.Event) bool) {
		notes, events := s.Notes, s.Reply.Events
		for len(notes)+len(events) > 0 {
			if len(notes) > 0 && (len(events) == 0 || notes[0].I <= events[0].I) {
				if !yield(&notes[0], nil) {
					return
				}
				notes = notes[1:]
			} else {
				if !yield(nil, &events[0]) {
					return
				}
				events = events[1:]
			}
		}
	}
}

// Check says whether the replay behind a story made what the cluster made.
type Check struct {
	// Verdict is "agrees", "differs", or "unknown" in the unconfirmed tail.
	Verdict string `json:"verdict"`
	// Seq is where the hashes were compared, or where they first differ.
	Seq      uint64     `json:"seq"`
	Replayed state.Hash `json:"replayed"`
	Recorded state.Hash `json:"recorded,omitzero"`
	Cluster  string     `json:"cluster"`
}

// Err is an error if the story is not the one that was recorded.
func (c Check) Err() error {
	if c.Verdict == protocol.HashDiffers {
		return fmt.Errorf("the replay differs from what was recorded, from seq %d on", c.Seq)
	}
	return nil
}

func (c Check) tell(d *document.Document) {
	s := d.Section("Check")
	switch c.Verdict {
	case protocol.HashAgrees:
		s.Verdict(document.Good, "The replayed hash equals the one that the cluster recorded at seq %d, so this is what happened.", c.Seq)
		s.Fact("Hash", "%s", c.Replayed)
	case protocol.HashDiffers:
		s.Verdict(document.Bad, "The replayed hash DIFFERS from the one that the cluster recorded, from seq %d on. "+
			"Do not rely on this account: run replay verify, and replay diff against another node.", c.Seq)
		s.Fact("Replayed", "%s", c.Replayed)
		s.Fact("Recorded", "%s", c.Recorded)
	default:
		s.Verdict(document.Unsure, "This account reaches seq %d, in the journal's unconfirmed tail, where there is no recorded hash to compare.", c.Seq)
		s.Fact("Replayed", "%s", c.Replayed)
	}
	d.Colophon = "Made by applying the journal of " + history.ClusterText(c.Cluster) + " again. Times are UTC. It names firms and shows hidden prices."
}

func owner(e *protocol.Event) explain.Party { return explain.Party{Firm: e.Firm, ID: e.ID} }

func partyOf(o protocol.OrderView) explain.Party { return explain.Party{Firm: o.Firm, ID: o.ID} }

// name gives FIRM/id, or nothing for no one.
func name(p explain.Party) string { return cli.When(p != explain.Party{}, p.String()) }

// ruled gives a note's sentence with the rule that it rests on.
func ruled(n *explain.Note) string {
	return strings.TrimSuffix(n.Text, ".") + " (rule " + n.Rule + ")."
}
